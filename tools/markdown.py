"""Pages of docs/ that end in tables which a command writes."""

from collections.abc import Iterable
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"


def table(
    title: object, header: list[str], rows: Iterable[Iterable[object]], words: int = 99
) -> str:
    """Columns after the first `words` hold numbers."""
    rule = ["---" if column < words else "---:" for column in range(len(header))]
    lines = (f"| {' | '.join(map(str, line))} |\n" for line in (header, rule, *rows))
    return f"\n## {title}\n\n{''.join(lines)}"


def with_tables(name: str, tool: str, tables: Iterable[str]) -> str:
    mark = f"<!-- Below: written by tools/{tool} -->"
    introduction = (DOCS / name).read_text("utf-8").partition(mark)[0]
    return f"{introduction}{mark}\n{''.join(tables)}"
