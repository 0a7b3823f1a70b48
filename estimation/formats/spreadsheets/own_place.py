"""From a file of many countries or districts, keep the lines of the projection's own."""

from collections.abc import Mapping

from estimation.engine.inputs import Place
from estimation.engine.text import InputError, Text, _, figure, listed
from estimation.formats.spreadsheets.labels import normalised, shown
from estimation.formats.spreadsheets.meanings import NOTHING, meaning
from estimation.formats.spreadsheets.places import country_named, same_place
from estimation.formats.spreadsheets.sheets import Content, Sheet

MOST_PLACES = 20_000
PLACE_ROLES = ("country", "place")


def cited(sheet: Sheet, header: int, line: int, at: int) -> str:
    """A label with its column's heading: "Sex: Male"."""
    heading, label = sheet.cells.at(header, at), shown(sheet.cells.at(line, at), 90)
    return f"{shown(heading)}: {label}" if heading != "" and line > header else label


def own_lines(
    sheet: Sheet, header: int, lines: list[int], roles: Mapping[int, str], place: Place
) -> tuple[list[int], list[Text]]:
    """The lines for `place`, and what should be said of the choice.

    `lines` are those with figures. A file of one place is used whichever it is, with a warning.
    """
    columns = [at for at, role in roles.items() if role in PLACE_ROLES][:6]
    groups: dict[tuple[Content, ...], list[int]] = {}
    names: tuple[Content, ...] = ("",) * len(columns)
    for line in lines if columns else ():
        given = tuple(sheet.cells.at(line, at) for at in columns)
        first = next((index for index, name in enumerate(given) if name != ""), len(given))
        if roles[columns[0]] == "place" or first == len(given) or roles[columns[first]] == "place":
            given = names[:first] + given[first:]  # Merged cells leave a name at the top alone.
        groups.setdefault(names := given, []).append(line)
        if len(groups) > MOST_PLACES:
            problem = _("The file lists more than {limit} places.")
            raise InputError(problem.format(limit=figure(MOST_PLACES)))
    if not groups:
        return lines, []

    def is_country(name: Content, index: int) -> bool:
        found = country_named(name, roles[columns[index]] == "country") if name != "" else None
        return found is not None and found.code == place.code

    own = [key for key in groups if any(map(is_country, key, range(len(key))))]
    local = [key for key in own or groups if any(same_place(name, place.region) for name in key)]
    local = local or [key for key in groups if any(same_place(n, place.region) for n in key)]
    kept, remarks = local or own or list(groups), list[Text]()
    elsewhere = set() if kept == list(groups) else {n for k in groups.keys() - kept for n in k}
    for index, at in enumerate(columns):
        whole = [key for key in kept if _is_whole(key[index]) or is_country(key[index], index)]
        kept = whole or kept
        named = {normalised(key[index]): key for key in kept}
        if len(named) > 1 and not whole:
            problem = _(
                "This column lists several places ({names}), and none is {place}. Keep the rows "
                "of one place."
            )
            some = listed((shown(key[index]) for key in named.values()), 4)
            heading = sheet.cells.at(header, at)
            error = InputError(problem.format(names=some, place=_name(place)))
            raise (error.within(shown(heading)) if heading else error).within(
                sheet.place((header, at))
            )
        name, line = kept[0][index], groups[kept[0]][0]
        is_other = not (whole or local or name in elsewhere or (own and roles[at] == "country"))
        if (is_other or (place.region and not local and name != "")) and not remarks:
            other = _('The figures are for "{label}" in {cell}. They were used for {place}.')
            label, cell = cited(sheet, header, line, at), sheet.place((line, at))
            remarks.append(other.format(label=label, cell=cell, place=_name(place)))
    if len(kept) < len(groups):
        picked = _('The file lists {count} places. Only the rows of "{label}" were used.')
        label = max((shown(name) for name in kept[0]), key=len)
        remarks.insert(0, picked.format(count=figure(len(groups)), label=label))
    return sorted(line for key in kept for line in groups[key]), remarks


def _is_whole(name: Content) -> bool:
    return name == "" or (
        isinstance(name, str)
        and len(name) > 2
        and meaning(name)._replace(is_total=False) == NOTHING
    )


def _name(place: Place) -> Text:
    if not place.country and not place.region:
        return _("this projection's place")
    return Text("{region}" if place.region else place.country).format(region=place.region)
