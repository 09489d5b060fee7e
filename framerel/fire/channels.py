"""Which columns of a table are the time, the gas and the layers."""

import difflib
import re
from collections.abc import Sequence

from framerel.errors import InputError
from framerel.tables.cells import fold
from framerel.tables.columns import Column, Columns

TIME = re.compile(
    r"(?<![^\W_])(time|times|elapsed|zeit|temps|tiempo|tempo|czas|idő|tijd|tid|čas|время|时间|時間|t(?=$|\s*[(\[/]))"
    r"(?![^\W_])"
)
_TEMPERATURE = re.compile(r"temp|темп|温度|hőm|theta|θ|gas|gaz|furnace|^(t[gc]?|pt)([\W\d_]|$)")
_GAS = re.compile(r"gas|gaz|furnace|compartment|layer")
_HOT = re.compile(r"upper|(?<![a-z])(hot|hgl|ult|t_?up?)(?![a-z])|^t(hot|upp)")
_COLD = re.compile(r"lower|(?<![a-z])(cold|cool|lgl|llt|t_?l(ow)?)(?![a-z])|^tcold")
_INTERFACE = re.compile(
    r"^(?!.*(flame|depth|thick)).*(height|interface|elevation|^hgt|^z(_?[si]|_?int)?([\W_]|$))"
)
_FOR_COMPARISON = re.compile(
    r"iso.?834|e.?119|ul.?1709|(?<![a-z])(iso|etk|standard|nominal|reference|target)(?![a-z])|compar"
)
_CFAST = re.compile(r"ult_(\d+)")
_LISTED = 12


def option(*keys: str) -> str:
    """Return how to give options on the command line and in a study."""
    flags = ", ".join(f"--{key.replace('_', '-')}" for key in keys)
    return f"{flags} (in a study: {', '.join(f'fire.{key}' for key in keys)})"


def listing(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - _LISTED} more" if len(columns) > _LISTED else ""
    return ", ".join(column.label for column in columns[:_LISTED]) + more


def named(table: Columns, wanted: str) -> Column:
    """Return the column with this name, with or without its unit, or with this number counted from 1."""
    key = fold(wanted)
    for found in (
        [c for c in table.columns if c.name == wanted],
        [c for c in table.columns if key == fold(c.label)],
        [c for c in table.columns if key in (re.sub(r"\s*[(\[].*", "", fold(c.name)), str(c.index + 1))],
    ):
        if len(found) > 1:
            numbers = " or ".join(str(column.index + 1) for column in found[:_LISTED])
            raise InputError(f'{table.sheet.name} has several columns "{wanted}"; give the number {numbers}.')
        if found:
            return found[0]
    close = difflib.get_close_matches(wanted, [column.label for column in table.columns], n=1)
    hint = f'did you mean "{close[0]}"? It has' if close else "choose from"
    raise InputError(f'{table.sheet.name} has no column "{wanted}"; {hint} {listing(table.columns)}.')


def time_columns(table: Columns) -> list[Column]:
    """Return the columns that say they are the time, the likeliest first."""
    clocks = [c for c in table.columns if c.clock]
    # T_min is no time in minutes, and a capital T beside the time is a temperature.
    stated = [c for c in table.columns if _measures(c, "time") and not c.clock]
    called = [c for c in table.columns if TIME.search(fold(c.name)) and not _measures(c, "temperature")]
    if any(column.index == 0 for column in stated + clocks + called if column.name != "T"):
        stated = [c for c in stated if not _is_minimum(c)]
    if stated or clocks or any(c.name != "T" for c in called):
        called = [c for c in called if c.name != "T"]
    return list(dict.fromkeys([c for c in called if c in stated] + stated + clocks + called))


def gas_columns(table: Columns, time: Column) -> list[Column]:
    """Return the columns that may be the gas, or its hot layer."""
    times = [time, *time_columns(table)]
    others = [c for c in table.columns if c not in times and (c.unit is None or _measures(c, "temperature"))]
    cfast = [c for c in others if _CFAST.fullmatch(fold(c.name))]
    others = [c for c in others if c.unit or not _is_interface(c)]
    hot = [c for c in others if _HOT.search(fold(c.name))]
    known = [c for c in others if c.unit or _TEMPERATURE.search(fold(c.name))]
    found = cfast or [c for c in hot if c in known] or hot or known or others
    if not found or (len(found) > 1 and not (hot or known)):
        raise InputError(
            f"{table.sheet.name}: no column says that it is the gas temperature. Choose from "
            f"{listing([c for c in table.columns if c != time]) or 'a table of two columns or more'} with "
            f"{option('column')}."
        )
    # Thermocouples named "upper" and "lower" are not layers unless the table has an interface too.
    return known if not cfast and len(known) > 2 and not any(map(_is_interface, table.columns)) else found


def for_comparison(candidates: Sequence[Column]) -> list[Column]:
    """Return the furnace curves that stand beside a column which says that it is the gas."""
    curves = [c for c in candidates if _FOR_COMPARISON.search(fold(c.name))]
    return curves if any(_GAS.search(fold(c.name)) for c in candidates if c not in curves) else []


def layer_columns(table: Columns, hot: Column) -> tuple[list[Column], list[Column]]:
    """Return the columns that may be the cold layer and the interface height that go with `hot`."""
    if room := _CFAST.fullmatch(fold(hot.name)):
        cold, interface = (
            [c for c in table.columns if fold(c.name) == f"{code}_{room[1]}"] for code in ("llt", "hgt")
        )
        return cold, interface
    if is_cfast(table):
        return [], []
    others = [column for column in table.columns if column != hot]
    cold = [c for c in others if _COLD.search(fold(c.name)) and (not c.unit or _measures(c, "temperature"))]
    return [c for c in cold if not _is_interface(c)], [c for c in others if _is_interface(c)]


def is_hot_layer(column: Column) -> bool:
    """Return whether a column can be a hot layer: it says so, or is plainly the gas."""
    return bool(re.search(f"{_HOT.pattern}|gas", fold(column.name)))


def is_cfast(table: Columns) -> bool:
    return any(_CFAST.fullmatch(fold(column.name)) for column in table.columns)


def _is_minimum(column: Column) -> bool:
    return column.index > 0 and bool(re.fullmatch(r"((t|temp|temperature|gas)[ _])?min", fold(column.name)))


def _is_interface(column: Column) -> bool:
    return bool(_INTERFACE.search(fold(column.name))) and (column.unit is None or _measures(column, "length"))


def _measures(column: Column, quantity: str) -> bool:
    return column.unit is not None and column.unit.quantity == quantity
