"""Rewrite the tables of docs/indicators.md and docs/inputs.md from the two registries."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from estimation.engine import indicators, tables
from estimation.engine.indicators.summaries import SUMMARIES

DOCS = Path(__file__).parent.parent / "docs"
MARK = "<!-- Below: written by tools/registry_docs.py -->"


def _table(title: object, header: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"\n## {title}\n\n" + "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def _indicators() -> Iterator[str]:
    summaries = (
        (each.label, f"`results/summary/?table={name}`") for name, each in SUMMARIES.items()
    )
    yield _table("Summary tables", ["Table", "Place"], summaries)
    for label, group in indicators.GROUPS:
        rows = (
            (
                each.label,
                each.definition,
                each.unit,
                ", ".join(each.bands),
                f"`results/indicators/?indicator={each.id}`",
            )
            for each in group
        )
        yield _table(
            label, ["Indicator", "Definition", "Unit", "Ages", "Place, ending in its id"], rows
        )


def _inputs() -> Iterator[str]:
    for label, group in tables.GROUPS:
        rows = ((f"`{s.key}`", s.label, ", ".join(sorted(s.models)), s.source) for s in group)
        yield _table(label, ["Key", "Table", "Models", "Default, or source"], rows)


def pages() -> Iterator[tuple[Path, str]]:
    for name, parts in (("indicators.md", _indicators()), ("inputs.md", _inputs())):
        introduction = (DOCS / name).read_text("utf-8").partition(MARK)[0]
        yield DOCS / name, f"{introduction}{MARK}\n{''.join(parts)}"


if __name__ == "__main__":
    for path, text in list(pages()):
        path.write_text(text, "utf-8")
