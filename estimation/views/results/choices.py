"""The choices on a results page. They live in its address, so any view can be bookmarked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django.http import QueryDict

from estimation.engine.indicators.series import Words
from estimation.engine.text import _

Options = Mapping[str, Words]
Groups = list[tuple[Words, Options]]

RESET = "reset"  # In an address, it goes back to the planning years.
_YEARS = ("from", "to", "year")
_MOST_YEARLY = 15  # A span up to this long opens with every year.
_YEARS_OF_CONTEXT = 10


@dataclass(frozen=True)
class Opening:
    """What a page shows where its address names no years.

    `remembered` are the reader's own earlier choices, by name, and come first.
    """

    years: range
    year: int | None = None
    remembered: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Control:
    name: str
    label: Words
    kind: str  # "select", "slider" or "boxes"
    groups: Groups
    chosen: list[str]
    is_minor: bool = False  # Shown beside the table rather than above the chart.

    @property
    def span(self) -> tuple[str, str]:
        options = list(self.groups[0][1])
        return options[0], options[-1]


def names_a_span(query: QueryDict) -> bool:
    return any(query.get(name, "").isdecimal() for name in ("from", "to"))


@dataclass
class Choices:
    """Reading a choice also lists its control. A value that is not on offer gives the default."""

    query: QueryDict
    controls: list[Control] = field(default_factory=list)
    opening: Opening | None = None
    shown_years: dict[str, str] = field(default_factory=dict, init=False)
    is_remembered: bool = field(default=False, init=False)  # Some year is an earlier page's.

    def one(
        self,
        name: str,
        label: Words,
        options: Options | Groups,
        default: str = "",
        kind: str = "select",
        is_minor: bool = False,
    ) -> str:
        groups: Groups = options if isinstance(options, list) else [("", options)]
        offered = [value for _label, group in groups for value in group]
        chosen = next(
            value for value in (self.query.get(name), default, offered[0]) if value in offered
        )
        assert chosen is not None
        if len(offered) > 1:
            self.controls.append(Control(name, label, kind, groups, [chosen], is_minor))
        return chosen

    def several(
        self, name: str, label: Words, options: Options | Groups, default: Sequence[str] = ()
    ) -> list[str]:
        groups: Groups = options if isinstance(options, list) else [("", options)]
        offered = {value for _label, group in groups for value in group}
        chosen = [
            value
            for value in dict.fromkeys(self.query.getlist(name) or default)
            if value in offered
        ]
        if offered:
            self.controls.append(Control(name, label, "boxes", groups, chosen))
        return chosen

    def year(
        self,
        name: str,
        label: Words,
        years: range,
        default: int,
        kind: str = "select",
        is_minor: bool = False,
    ) -> int:
        options, usual = {str(year): str(year) for year in years}, str(default)
        if self.opening:
            if name == "year" and self.opening.year in years:
                usual = str(self.opening.year)
            kept = self.opening.remembered.get(name, "")
            if kept in options and kept != usual and name not in self.query:
                usual, self.is_remembered = kept, True
        chosen = self.one(name, label, options, usual, kind, is_minor)
        if name in _YEARS:
            self.shown_years[name] = chosen
        return int(chosen)

    def years(
        self,
        years: range,
        interval: int = 1,
        first: int | None = None,
        last: int | None = None,
        is_minor: bool = False,
    ) -> range:
        """A page that gives no `last` opens on the planning years, unless its address has any."""
        if self.opening and last is None and not names_a_span(self.query):
            planned = [year for year in self.opening.years if year in years]
            first, last = (planned[0], planned[-1]) if planned else (first, last)
        start = self.year("from", _("From"), years, first or years[0], is_minor=is_minor)
        later, usual_end = range(start, years.stop), max(start, last or years[-1])
        end = self.year("to", _("To"), later, usual_end, is_minor=is_minor)
        steps = {
            "1": _("Every year"),
            **{str(n): _("Every {count} years").format(count=n) for n in (2, 5, 10)},
        }
        usual = 1 if self.opening and end - start < _MOST_YEARLY else interval
        step = self.one("interval", _("Interval"), steps, str(usual), is_minor=is_minor)
        return range(start, end + 1, int(step))

    def with_context(self, shown: range, years: range, since: int | None = None) -> range:
        """For a chart of the planning years: some years before them too, and back to `since`."""
        if not self.opening or shown != self.opening.years or names_a_span(self.query):
            return shown
        first = min(shown[0] - _YEARS_OF_CONTEXT, since or shown[0])
        return range(max(years[0], first), shown.stop)

    def pinned(self) -> QueryDict:
        """The address of what has been read so far, whatever is remembered or planned later."""
        query = self.query.copy()
        query.pop(RESET, None)
        for name, year in self.shown_years.items():
            query[name] = year
        for control in self.controls:
            if control.chosen:
                query.setlist(control.name, control.chosen)
        return query

    def decimals(self) -> int | None:
        options: Options = {"": _("As usual"), **{str(count): str(count) for count in range(5)}}
        chosen = self.one("decimals", _("Decimals"), options, is_minor=True)
        return int(chosen) if chosen else None
