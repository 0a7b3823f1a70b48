"""Form fields for names, numbers, years and files."""

from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from estimation.engine.arrays import EARLIEST_YEAR, LATEST_YEAR
from estimation.engine.inputs.tables.spec import PEOPLE, Row, Unit
from estimation.engine.text import InputError, figure, one_line, verbatim
from estimation.formats.files import LARGEST_FILE, MEGABYTE
from estimation.formats.spreadsheets.numbers import parse_cell
from estimation.views.typed_numbers import typed_number, usual_mark

LONGEST_NAME = 200
_TOO_LARGE = format_lazy(
    _("The file is larger than the limit of {limit} MB."), limit=LARGEST_FILE // MEGABYTE
)
FILE_LIMIT = {"data-largest": LARGEST_FILE, "data-too-large": _TOO_LARGE}


class SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class NameField(forms.CharField):
    def __init__(self, longest: int = LONGEST_NAME, **options: Any) -> None:
        super().__init__(widget=forms.TextInput({"maxlength": longest}), **options)
        self.longest = longest

    def clean(self, value: Any) -> str:
        try:
            return one_line(super().clean(value), self.longest)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class NumberField(forms.CharField):
    """Reads a number as the editors do, with thousands separators or a decimal comma."""

    def __init__(self, unit: Unit = PEOPLE, **options: Any) -> None:
        super().__init__(widget=forms.TextInput({"inputmode": "decimal"}), **options)
        self.row = Row("", verbatim(""), unit)

    def prepare_value(self, value: Any) -> Any:
        return typed_number(value, self.row, exact=True) if isinstance(value, float) else value

    def clean(self, value: Any) -> float | None:
        text = super().clean(value)
        if not text:
            return None
        try:
            number = parse_cell(text, self.row, usual_mark(self.row, text))
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        if not self.row.unit.low <= number <= self.row.unit.high:
            problem = _("Give a number from {low} to {high}.")
            raise forms.ValidationError(
                problem.format(
                    low=figure(self.row.unit.low), high=figure(self.row.unit.high, ",.0f")
                )
            )
        return number


def year_field(label: Any, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(
        label=label, min_value=EARLIEST_YEAR, max_value=LATEST_YEAR, **options
    )


def file_field(label: Any, **options: Any) -> forms.FileField:
    # Our own readers explain an empty file, and name it.
    return forms.FileField(
        label=label, allow_empty_file=True, widget=forms.FileInput(FILE_LIMIT), **options
    )
