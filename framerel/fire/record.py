"""Reading a gas curve from CFAST or FDS output, a measured record, or a table made by hand."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from framerel.arrays import FloatArray
from framerel.errors import InputError
from framerel.fire import channels
from framerel.fire.base import AMBIENT
from framerel.fire.channels import option
from framerel.fire.tabulated import TabulatedFire
from framerel.tables.cells import UNITS, Unit, fold, unit_of
from framerel.tables.columns import Column, Columns, find_columns
from framerel.tables.sheet import read_sheets

# Beyond these a value is a logger's mark for a broken channel, or in another unit.
_PLAUSIBLE = {"temperature": (-90.0, 2500.0), "length": (-0.01, 200.0), "time": (-1e7, 1e10)}
_CHOICES = {"time": "s, min or h", "temperature": "C, K or F", "length": "m, cm, mm or ft"}
_KEYS = {"time": "time_unit", "temperature": "temperature_unit", "length": "height_unit"}
_LONGEST_IN_MINUTES = 480  # a record with no unit that ends sooner may be in seconds or in minutes


class ReadOptions(NamedTuple):
    """What the user says about a file. Whatever is None is taken from the file."""

    column: str | None = None
    time_column: str | None = None
    cold_column: str | None = None
    interface_column: str | None = None
    time_unit: str | None = None
    temperature_unit: str | None = None
    height_unit: str | None = None
    zones: int | None = None
    sheet: str | None = None


class Channel(NamedTuple):
    """A column in use, and the unit it was read in."""

    name: str
    unit: str


@dataclass(frozen=True)
class FireRecord:
    """A gas curve read from a file, with what was understood and what had to be assumed."""

    name: str
    layout: str
    fire: TabulatedFire
    channels: dict[str, Channel]  # by role: time, gas, and with two zones cold and interface
    last_line: str
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """Return what was understood, as plain JSON data."""
        peak = int(self.fire.hot.argmax())
        return {
            "format": 1,
            "file": self.name,
            "layout": self.layout,
            "zones": 1 if self.fire.cold is None else 2,
            "columns": {role: channel._asdict() for role, channel in self.channels.items()},
            "rows": len(self.fire.time),
            "end_time_s": self.fire.end,
            "peak_C": float(self.fire.hot[peak]),
            "peak_time_s": float(self.fire.time[peak]),
            "warnings": list(self.warnings),
        }


def parse_fire(content: bytes, name: str, options: ReadOptions) -> FireRecord:
    """Return the gas curve in a file."""
    if options.zones not in (None, 1, 2):
        raise InputError(f"zones is {options.zones}; it must be 1 or 2.")
    sheets = read_sheets(content, name, options.sheet)
    reader = _Reader(find_columns(sheets[0], channels.TIME), options)
    if len(sheets) > 1:
        reader.note(
            f"of the sheets {', '.join(sheet.title for sheet in sheets)}, the first was taken; choose "
            f"another with {option('sheet')}"
        )
    return reader.read()


class _Reader:
    """One reading of one table. It gathers a note for everything it assumes."""

    def __init__(self, table: Columns, options: ReadOptions) -> None:
        self.table, self.options, self.name = table, options, table.sheet.name
        self.notes = list(table.notes)
        self.unstated: dict[str, str] = {}
        self.used: dict[str, Channel] = {}
        self.raw: dict[Column, FloatArray] = {}

    def note(self, text: str) -> None:
        self.notes.append(f"{self.name}: {text}.")

    def read(self) -> FireRecord:
        table = self.table
        if len(table.rows) < 2:
            raise InputError(
                f"{table.where(0)}: this is the only data row, and a curve needs at least two. If a "
                f"simulation wrote the file, check that it ran to its end."
            )
        time_column = self._time_column()
        given = self.options.column
        candidates = [channels.named(table, given)] if given else channels.gas_columns(table, time_column)
        if curves_beside := channels.for_comparison(candidates):
            candidates = [column for column in candidates if column not in curves_beside]
            self.note(
                f"{channels.listing(curves_beside)} was passed over as a curve to compare with; to use it, "
                f"name it with {option('column')}"
            )
        self._load(time_column, *candidates)
        hot = self._hottest(candidates)
        roles = {"time": time_column, "gas": hot, **self._layers(hot)}
        if len(set(roles.values())) < len(roles):
            raise InputError(f"{self.name}: one column is given two roles; check {option('column')}.")
        if re.search(r"\brise\b|increase|δ ?t", fold(hot.name)):
            raise InputError(
                f"{self.name}: {hot.label} is a rise in temperature; add the starting temperature to it, and "
                "name the column for what it then holds."
            )
        self._load(*roles.values())
        curves = [self._checked(role, column) for role, column in roles.items()]
        fire = TabulatedFire(*self._from_zero(curves, time_column))
        if not 0 <= fire.hot[0] <= 60:
            self.note(
                f"{hot.label} starts at {fire.hot[0]:.0f} °C, read in {self.used['gas'].unit}; if the unit "
                f"is wrong, set {option('temperature_unit')}"
            )
        if self.unstated:
            self.note(
                f"no unit is stated, so {' and '.join(self.unstated.values())}; change that with "
                f"{option(*self.unstated)}"
            )
        return FireRecord(self.name, self._layout(), fire, self.used, table.where(-1), tuple(self.notes))

    def _load(self, *columns: Column) -> None:
        if missing := [column for column in columns if column not in self.raw]:
            self.raw.update(zip(missing, self.table.values(missing), strict=True))

    def _layout(self) -> str:
        table = self.table
        if channels.is_cfast(table):
            return "CFAST output"
        if len(table.head) == 2 and [table.sheet.cells(i)[0] for i in table.head] == ["s", "Time"]:
            return "FDS device output"
        return table.sheet.kind

    def _time_column(self) -> Column:
        if self.options.time_column:
            return channels.named(self.table, self.options.time_column)
        found = channels.time_columns(self.table)
        chosen = found[0] if found else self.table.columns[0]
        if len(found) != 1 and (chosen.name or len(self.table.columns) > 2):
            self.note(f"{chosen.label} was taken as the time; choose another with {option('time_column')}")
        return chosen

    def _hottest(self, candidates: list[Column]) -> Column:
        if len(candidates) == 1:
            return candidates[0]

        def celsius(column: Column) -> FloatArray:
            unit = column.unit or UNITS["c"]
            values, (low, high) = self.raw[column] * unit.scale + unit.offset, _PLAUSIBLE["temperature"]
            return np.where((low <= values) & (values <= high), values, -np.inf)

        ranked = sorted(candidates, key=lambda column: -celsius(column).max())
        chosen = next((column for column in ranked if np.isfinite(celsius(column)).all()), ranked[0])
        # A thermocouple often spikes as it dies, so a broken column is passed over. But if it was hotter
        # all along it is the one in use, and its bad cell is refused.
        for broken in ranked[: ranked.index(chosen)]:
            good = np.isfinite(celsius(broken))
            if celsius(broken)[good].mean() > 1.05 * celsius(chosen)[good].mean():
                return broken
            self.notes.append(
                f"{self.table.where(int(good.argmin()))}: {broken.label} has a bad cell and was passed over."
            )
        self.note(
            f"{chosen.label} was taken as the hottest of {len(candidates)} columns "
            f"({channels.listing(candidates)}); choose another with {option('column')}"
        )
        return chosen

    def _layers(self, hot: Column) -> dict[str, Column]:
        options = self.options
        if options.zones == 1:
            return {}
        cold, interface = channels.layer_columns(self.table, hot)
        if options.cold_column:
            cold = [channels.named(self.table, options.cold_column)]
        if options.interface_column:
            interface = [channels.named(self.table, options.interface_column)]
        asked = options.zones == 2 or options.cold_column or options.interface_column
        if len(cold) == len(interface) == 1 and (asked or channels.is_hot_layer(hot) or not options.column):
            return {"cold": cold[0], "interface": interface[0]}
        mend = (
            f"name the cold layer and the interface height with {option('cold_column', 'interface_column')}"
        )
        if asked:
            raise InputError(
                f"{self.name}: for two zones, {mend}. It has {channels.listing(self.table.columns)}."
            )
        if cold or interface:
            self.note(f"{hot.label} is applied at every height, as one zone. For two, {mend}")
        return {}

    def _checked(self, role: str, column: Column) -> FloatArray:
        """Return a column in s, °C or m, or refuse at its first bad cell."""
        quantity = {"time": "time", "interface": "length"}.get(role, "temperature")
        raw = self.raw[column]
        other = "" if role == "time" else f", or choose another column with {option('column')}"
        if np.isnan(raw).any():
            row = int(np.isnan(raw).argmax())
            cell = self.table.cell(row, column)
            fault = f'holds "{cell[:40]}", which is not a number' if cell else "is empty"
            raise InputError(
                f"{self.table.where(row)}: {column.label} {fault}. Mend the cell or delete the row{other}."
            )
        unit = self._clock_unit(column) if column.clock and role == "time" else self._unit(column, quantity)
        values = raw * unit.scale + unit.offset
        low, high = _PLAUSIBLE[quantity]
        if (outside := (values < low) | (values > high)).any():
            row = int(outside.argmax())
            raise InputError(
                f"{self.table.where(row)}: {column.label} is {raw[row]:g} {unit.symbol}, which no fire "
                f"gives. Mend the cell, or set the unit with {option(_KEYS[quantity])}."
            )
        if column.note:
            self.note(f"in {column.label}, {column.note}")
        self.used[role] = Channel(column.label, unit.symbol)
        return values

    def _given(self, quantity: str) -> Unit | None:
        text = getattr(self.options, _KEYS[quantity])
        unit = unit_of(text or "")
        if text is not None and (unit is None or unit.quantity != quantity):
            raise InputError(f'{_KEYS[quantity]} is "{text}"; it must be {_CHOICES[quantity]}.')
        return unit

    def _clock_unit(self, column: Column) -> Unit:
        if column.clock == 3:
            return Unit("h:mm:ss", "time")
        first = self._given("time") or column.unit
        if first not in (UNITS["min"], UNITS["h"]):
            raise InputError(
                f'{self.table.where(1)}: "{self.table.cell(1, column)}" may be mm:ss or h:mm. Say min or h '
                f"with "
                f"{option('time_unit')}."
            )
        return Unit("mm:ss", "time") if first == UNITS["min"] else Unit("h:mm", "time", 60)

    def _unit(self, column: Column, quantity: str) -> Unit:
        key, stated = _KEYS[quantity], column.unit
        if given := self._given(quantity):
            if stated not in (None, given):
                self.note(
                    f"{column.label} is read in {given.symbol} as asked, though the file says otherwise"
                )
            return given
        if stated and stated.quantity == quantity:
            return stated
        mend = f"Say {_CHOICES[quantity]} with {option(key)}"
        if stated or column.clock:
            symbol = stated.symbol if stated else "h:mm:ss"
            raise InputError(
                f'{self.name}: {column.label} is in "{symbol}", which is no unit of {quantity}. {mend}, or '
                "choose another column."
            )
        unit = self._unit_in_titles(quantity) or self._default_unit(column, quantity, mend)
        self.unstated.setdefault(key, f"{column.label} was read in {unit.symbol}")
        return unit

    def _unit_in_titles(self, quantity: str) -> Unit | None:
        """Return the unit in a title such as "time in minutes", if there is just one."""
        text = fold(" ".join(self.table.sheet.lines[index][:500] for index in self.table.head))
        words = re.findall(r"(?:(?<![\w])in |[(\[])\s*((?:deg\w* )?°?[a-z]+)\b", text)
        found = {unit for word in words if (unit := unit_of(word)) and unit.quantity == quantity}
        return found.pop() if len(found) == 1 and quantity != "length" else None

    def _default_unit(self, column: Column, quantity: str, mend: str) -> Unit:
        first, last = self.raw[column][[0, -1]]
        doubt = ""
        if quantity == "time" and last <= _LONGEST_IN_MINUTES:
            doubt = f"ends at {last:g}, which may be seconds, minutes or hours"
        if quantity == "temperature" and (55 <= first <= 100 or 270 <= first <= 315):
            doubt = (
                f"starts at {first:g}, which looks like room temperature in {'K' if first > 100 else '°F'}"
            )
        if doubt:
            raise InputError(
                f"{self.name}: {column.label} has no unit and {doubt}. {mend}, or put the unit in the header."
            )
        return UNITS[{"time": "s", "temperature": "c", "length": "m"}[quantity]]

    def _from_zero(self, curves: list[FloatArray], column: Column) -> list[FloatArray]:
        """Return the curves from time zero on, after checking the order of the times."""
        time, where = curves[0], self.table.where
        steps = np.diff(time)
        if (steps < 0).any():
            row = int((steps < 0).argmax()) + 1
            raise InputError(
                f"{where(row)}: time runs backwards, from {time[row - 1]:g} s to {time[row]:g} s. Sort the "
                f"rows by time, or mend the cell."
            )
        if time[-1] <= max(time[0], 0):
            raise InputError(
                f"{where(-1)}: time never advances past {time[-1]:g} s; check {option('time_column')}."
            )
        if (repeated := (steps == 0) & (np.diff(curves[1]) != 0)).any():
            self.notes.append(
                f"{where(int(repeated.argmax()) + 1)}: a time is repeated, and is read as a jump."
            )
        if (holes := (steps[1:-1] > 120) & (steps[1:-1] > 10 * np.maximum(steps[:-2], steps[2:]))).any():
            row = int(holes.argmax()) + 2
            self.notes.append(
                f"{where(row)}: a gap of {steps[row - 1] / 60:.3g} min before this row is bridged by a "
                f"straight line."
            )
        if time[0] < 0:
            self.note("the rows before time 0 were left out")
            return [np.concatenate([[np.interp(0, time, curve)], curve[time > 0]]) for curve in curves]
        if time[0] == 0:
            return curves
        if time[0] <= max(1.5 * steps[0], 10):
            self.note(f"the first row is at {time[0]:g} s, so 20 °C was added at time 0")
            starts = [0.0, AMBIENT, AMBIENT, curves[-1][0]]
            return [np.concatenate([[start], curve]) for start, curve in zip(starts, curves, strict=False)]
        if curves[1][0] > 50:
            raise InputError(
                f"{where(0)}: the record starts at {time[0]:g} s and is already at {curves[1][0]:.0f} °C. "
                f"Add the rows from the start of the fire, at time 0."
            )
        self.note(
            f"time is counted from the first row, at {self.table.cell(0, column)}; add a row at time 0 to "
            f"keep the file's own"
        )
        return [time - time[0], *curves[1:]]
