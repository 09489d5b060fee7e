"""A table, for the page, for a spreadsheet and for pandas."""

import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from framerel.report.words import spaced

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_SIGNS = ("=", "+", "-", "@")
_LONGEST_LIST = 12


@dataclass(frozen=True)
class Column:
    """`key` heads it in CSV and pandas, and `heading` on the page, where `show` words each value."""

    key: str
    heading: str = ""
    show: Callable[[Any], str] | None = None


@dataclass(frozen=True)
class Table:
    """Rows of numbers, text and None. `name` is its file's; without a `caption` it stays off the page."""

    name: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    limit: int | None = None  # of the rows on the page

    def numeric(self) -> list[bool]:
        return [not any(isinstance(row[i], str) for row in self.rows) for i in range(len(self.columns))]

    def shown(self) -> list[list[str]]:
        """Return the cells as the page words them."""
        return [
            [
                "–" if value is None else (column.show or cell_text)(value)
                for column, value in zip(self.columns, row, strict=True)
            ]
            for row in self.rows[: self.limit]
        ]

    def to_csv(self) -> str:
        """Return every digit, with a byte order mark, without which Excel misreads UTF-8."""
        text = io.StringIO()
        rows = [[column.key for column in self.columns], *self.rows]
        csv.writer(text).writerows([_inert(value) for value in row] for row in rows)
        return "\ufeff" + text.getvalue()

    def to_pandas(self) -> "pd.DataFrame":
        """Return it with the first column as the index."""
        import pandas as pd

        frame = pd.DataFrame(list(self.rows), columns=[column.key for column in self.columns])
        empty = [key for key in frame if frame[key].isna().all()]
        return frame.astype(dict.fromkeys(empty, float)).set_index(self.columns[0].key)


def pairs(name: str, caption: str, rows: Sequence[tuple[str, Any]]) -> Table:
    """Return a table of labelled values, which has no headings on the page."""
    return Table(name, caption, (Column("item"), Column("value")), rows)


def flattened(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the single values and short lists of nested data, each with its path as a label."""
    for key, value in data.items():
        label = prefix + spaced(key).replace("ci95", "95 % interval")
        if isinstance(value, Mapping):
            if len(value) <= _LONGEST_LIST:
                yield from flattened(value, f"{label}, ")
        elif isinstance(value, list):
            if 0 < len(value) <= _LONGEST_LIST and all(isinstance(v, str | int | float) for v in value):
                yield label, (" to " if key.startswith("ci95") else ", ").join(map(cell_text, value))
        elif value is not None:
            yield label, value


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}" if abs(value) >= 10_000 else str(value)
    if isinstance(value, float):
        return f"{value + 0.0:.{6 if abs(value) >= 1000 else 4}g}"
    return str(value)


def _inert(value: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_SIGNS) else value
