"""What the planner chose for a report. It holds no figures, so it follows the projection."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Part:
    """One of `SECTIONS`, with the planner's own heading and words, if any."""

    section: str
    heading: str = ""
    words: str = ""
    is_included: bool = True  # One that is left out keeps its words and its place.


@dataclass(frozen=True)
class Outline:
    """Whatever is left empty takes its usual value.

    Attributes
    ----------
    parts : tuple of Part
        In the report's order. With none, the usual sections.
    first_year, last_year : int
        The years of tables and budgets. Charts of trends begin earlier.
    year : int
        The year of the headline figures.
    language : str
        "en", "es", "fr" or "pt". With none, the reader's own.
    logo : bytes
        A PNG picture.
    compared : tuple of str
        On the site, the ids of the projections to compare with.
    passed_over : tuple of str
        The ids of the scenarios that were left unticked. Any made since are compared too. With
        None, only `compared` are.
    """

    title: str = ""
    publisher: str = ""
    parts: tuple[Part, ...] = ()
    first_year: int | None = None
    last_year: int | None = None
    year: int | None = None
    fiscal: bool = False
    language: str = ""
    logo: bytes = b""
    compared: tuple[str, ...] = ()
    passed_over: tuple[str, ...] | None = None

    @property
    def has_years(self) -> bool:
        return bool(self.first_year or self.last_year or self.year)

    def in_years(self, usual: range) -> "Outline":
        """Over the `usual` years, unless it names any of its own."""
        return self if self.has_years else replace(self, first_year=usual[0], last_year=usual[-1])
