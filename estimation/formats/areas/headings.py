"""The headings that a table of areas may have, in the four languages. Case and accents aside."""

from estimation.engine.districts.areas import ADULTS, CHILDREN, ELIGIBLE, ORPHANS, PREVALENCE


def _of(text: str) -> tuple[str, ...]:
    return tuple(each.strip() for each in text.split(","))


def _with_ages(ages: str) -> tuple[str, ...]:
    return tuple(f"{word} {ages}" for word in _CHILDREN)


def _percent(text: str) -> tuple[str, ...]:
    forms = ("{}", "{} %", "% {}", "{} percent")
    return tuple(form.format(each) for each in _of(text) for form in forms)


_CHILDREN = _of("children, niños, enfants, crianças")
YOUNGER = _with_ages("0-14")  # Will do where ages 0-17 are not given, if the areas are the whole.

LABEL_HEADINGS = {
    "area": _of(
        "area name, name, district, district name, county, municipality, zone, zona, nombre, nom, "
        "nome, distrito, municipio, commune"
    ),
    "code": _of("area id, area code, district code, id, pcode, código"),
    "parent": _of(
        "parent area, parent area id, parent code, parent id, área superior, zone parente, padre"
    ),
    "region": _of("province, state, provincia, região, departamento"),
    "year": _of("año, année"),
}
FIGURE_HEADINGS = {
    CHILDREN: (*_CHILDREN, *_with_ages("0-17"), "number of children", "children under 18"),
    PREVALENCE: _percent(
        "prevalence, HIV prevalence, adult prevalence, adult HIV prevalence, prevalence 15-49, "
        "prevalencia, prevalencia del VIH, prévalence du VIH, prevalência do VIH, "
        "prevalência do HIV"
    ),
    ADULTS: _of(
        "adults living with HIV, PLHIV, adultos con VIH, adultes vivant avec le VIH, PVVIH, "
        "adultos com VIH, adultos com HIV"
    ),
    # A column called just "orphans" would be a count.
    ORPHANS: tuple(
        each for each in _percent("orphans, huérfanos, orphelins, órfãos") if " " in each
    ),
    ELIGIBLE: _percent(
        "eligible, eligible share, poverty, poverty share, poverty rate, poor, elegibles, "
        "éligibles, elegíveis, pobreza, pauvreté"
    ),
}
