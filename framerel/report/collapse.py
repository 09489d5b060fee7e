"""How a frame comes down: the order in which its members fail, and which way it falls."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from framerel.report.page import Block
from framerel.report.table import Column, Table
from framerel.report.words import fixed, mode_name, outcome, sentence, spaced
from framerel.runs.record import Record

_ON_PAGE = 25  # failures
_COLUMNS = (
    Column("time_min", "Time (min)", partial(fixed, digits=1)),
    Column("member", "Where"),
    Column("mode", "Fails by", mode_name),
    Column("steel_C", "Steel (°C)", partial(fixed, digits=0)),
    Column("effect", "And then"),
)


def order_of_failure(record: Record) -> list[Block]:
    blocks: list[Block] = []
    for at, history in record.histories.items():
        if "failures" not in (details := history.get("details", {})):
            continue
        blocks.append(" ".join([f"At the {spaced(at)}, the frame {outcome(history)}.", *_course(details)]))
        if details["failures"]:
            name = "failures_design_point" if at == "design_point" else "failures"
            caption = f"The order in which members and joints fail, at the {spaced(at)}."
            rows = [[each[column.key] for column in _COLUMNS] for each in details["failures"]]
            blocks.append(Table(name, caption, _COLUMNS, rows, _ON_PAGE))
    return blocks


def _course(details: Mapping[str, Any]) -> list[str]:
    first, cause = details["first_check_min"], details["collapse_cause"]
    start = "No check fails." if first is None else f"The first check fails after {first:.1f} min."
    if first == 0:
        start = "The first check fails before heating."
    return [start, *([f"The cause of the collapse: {cause}"] if cause else [])]


def direction(record: Record) -> list[Block]:
    if not (found := record.summary.get("outward_collapse")) or not found["method"]:
        return []
    counts = found["collapses"]
    labels = {"outward": "outwards", "inward": "inwards", "unknown": "not known"}
    caption = (
        "Which way the frame falls, in the sampled collapses by the time demand. It falls outwards if either "
        "wall does. The direction is not known if a wall is left standing in the fire, or the fall could not "
        "be followed; such a fall counts as outward in the upper bound."
    )
    if found["method"] not in ("mcs", "pilot"):
        caption += " These samples have unequal weights, which the probability takes into account."
    columns = (
        Column("direction", "Direction", lambda key: sentence(labels[key])),
        Column("samples", "Samples"),
    )
    return [Table("collapse_direction", caption, columns, list(counts.items()))] * any(counts.values())
