"""The commands that say what was understood from a gas curve or a loading table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from framerel.cli.options import ReadingOptions, option, with_groups
from framerel.cli.terminal import Json, show_json, show_pairs, warn

_Plot = Annotated[Path | None, option("FILE", "Save a figure as .png, .svg or .pdf.")]
_Sheet = Annotated[str | None, option("NAME", "The workbook's sheet, or a pattern: Beams*.")]
_ROLES = {"time": "Time", "gas": "Gas", "cold": "Cold layer", "interface": "Interface"}


@with_groups
def fire(
    file: Annotated[Path, typer.Argument(help="CFAST or FDS output, or a table as CSV, text or xlsx.")],
    plot: _Plot = None,
    as_json: Json = False,
    *,
    reading: ReadingOptions,
) -> None:
    """Read a gas curve and say what was understood."""
    from framerel.readers.api import read_fire

    record = read_fire(file, **reading.given())
    if plot:
        from framerel.report.fire_inputs import plot_fire

        plot_fire(record, plot)
    found = record.summary()
    lines = {
        "Format": f"{record.layout}, {'one zone' if found['zones'] == 1 else 'two zones'}",
        **{_ROLES[role]: f"{name}, in {unit}" for role, (name, unit) in record.channels.items()},
        "Rows": f"{found['rows']:,}, to {_time(found['end_time_s'])}",
        "Peak": f"{found['peak_C']:.2f} °C at {_time(found['peak_time_s'])}",
    }
    if record.unnamed:
        lines["Assumed"] = "that column is the gas, and not steel; nothing in the file says so"
    _show(found, lines, as_json)


def coating(
    file: Annotated[Path, typer.Argument(help="A loading table as CSV, text or xlsx.")],
    thickness_unit: Annotated[str | None, option("UNIT", "mm, um, mils or in.")] = None,
    rating: Annotated[list[float] | None, option("MINUTES", "Fit this rating only; may be repeated.")] = None,
    sheet: _Sheet = None,
    select: Annotated[
        str | None, option("WORDS", "The product or kind of member, if there are several.")
    ] = None,
    plot: _Plot = None,
    as_json: Json = False,
) -> None:
    """Read an intumescent coating's loading table and show the conductivity fitted to it."""
    from framerel.readers.api import read_coating

    table = read_coating(
        file, thickness_unit=thickness_unit, sheet=sheet, select=select, fit_ratings_min=rating or ()
    )
    if plot:
        from framerel.report.fire_inputs import plot_coating

        plot_coating(table, plot)
    found, fit = table.summary(), table.fit
    lines = {
        "Format": table.layout,
        **({"Table": table.title} if table.title else {}),
        **{f"Cells {number}": taken for number, taken in enumerate(table.cells, 1)},
        "Entries": f"{found['entries']}, of which {found['entries_fitted']} are fitted",
        "Ratings": ", ".join(f"R{minutes:g}" for minutes in found["ratings_min"]),
        "Temperatures": ", ".join(f"{value:g}" for value in found["critical_temperatures_C"]) + " °C",
        "Section factor": "{:g} to {:g} 1/m".format(*found["section_factor_range_per_m"]),
        "Thickness": "{:.4g} to {:.4g} mm".format(*found["thickness_range_mm"]),
        "Conductivity": f"{fit.reference:.4g} (d / 1 mm)^{fit.thickness_power:.3f} "
        f"(A/V / 200 1/m)^{fit.section_power:.3f} W/mK, before the correction for ISO 834",
        "Error in time": "{:.1%} rms, from {:+.1%} to {:+.1%}, for all entries heated in ISO 834".format(
            table.scatter, *found["time_error_range"]
        ),
    }
    _show(found, lines, as_json)


def _time(seconds: float) -> str:
    return f"{seconds:g} s ({seconds / 60:.1f} min)"


def _show(summary: Mapping[str, Any], lines: Mapping[str, str], as_json: bool) -> None:
    show_json(summary) if as_json else show_pairs(lines)
    warn(summary["warnings"])
