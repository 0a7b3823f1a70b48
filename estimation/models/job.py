"""What it takes to declare a job: a frozen dataclass of parameters, in `estimation.services`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from estimation.engine.progress import Progress
from estimation.formats.storage.state import State

if TYPE_CHECKING:
    from estimation.models.run import Run

JOBS: dict[str, type["Job"]] = {}


@dataclass(frozen=True)
class Job:
    """A subclass registers itself under its `kind`. Its fields are stored as JSON.

    Attributes
    ----------
    is_urgent
        Someone is waiting on each keystroke, so it goes before the rest.
    is_long
        It can take many seconds, so it is never given the last worker, which saves need.
    is_counted
        It counts towards the limit of a team's waiting jobs.
    is_cancellable
        Its page offers to stop it.
    is_for_editors
        A viewer can neither start nor stop it.
    is_temporary
        It is tied to no other run, and is cleared away after a day.
    is_handed_on
        Its output goes to a later run, if what was saved in between moves no figure.
    """

    kind: ClassVar[str]
    is_urgent: ClassVar[bool] = False
    is_long: ClassVar[bool] = False
    is_counted: ClassVar[bool] = True
    is_cancellable: ClassVar[bool] = False
    is_for_editors: ClassVar[bool] = False
    is_temporary: ClassVar[bool] = False
    is_handed_on: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        JOBS[cls.kind] = cls

    def perform(self, run: "Run", progress: Progress) -> bytes:
        """On a worker, outside any transaction. An `InputError` fails the run with its words."""
        raise NotImplementedError

    def finished(self, run: "Run") -> None:
        """In the transaction that stores the output, which holds the projection's row."""

    def depends_on(self, state: State) -> State:
        """The part of a state that moves the output. Runs that agree on it share one."""
        return state

    def blobs(self) -> set[str]:
        """The hashes that the parameters name, which the clean-up must leave alone."""
        return set()

    def is_for(self, user_id: int) -> bool:
        """Whether someone who may see the projection may also see or stop this."""
        return True
