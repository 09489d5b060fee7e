"""Writes a [building] out as nodes, members, joints and loads."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from framerel.structure.frame import Box
from framerel.study.schema.building import BuildingLoads, BuildingTable, StoreyMembers, without_slab
from framerel.study.schema.frame_parts import (
    LayoutTable,
    LoadTable,
    MemberTable,
    NodeTable,
    generated_member,
    given_keys,
    member_keys,
)
from framerel.study.schema.joints import JointTable, SpringTable
from framerel.study.schema.messages import require_name

_DIAGONALS = {"diagonal": ("brace",), "reverse_diagonal": ("reverse_brace",), "x": ("brace", "reverse_brace")}


class _Bar(NamedTuple):
    """Where a member lies. Its ends are a floor from 0 and a line of columns from 1."""

    name: str
    kind: str  # the key of its table
    start: tuple[int, int]
    end: tuple[int, int]
    bays: tuple[int, ...]  # whose fire heats it
    outside: str | None = None  # which way an edge column faces


class _BuildingLayout(LayoutTable):
    boxes: tuple[Box, ...]

    def burning_boxes(self) -> tuple[Box, ...]:
        return self.boxes


def building_layout(building: BuildingTable) -> LayoutTable:
    """Return the frame as a study could list it. Heights are from the floor of the lowest fire."""
    # Most samples change the loads alone.
    shape = building.model_copy(update={"loads": BuildingLoads(), "spacing_m": 1.0, "members": None})
    differing = tuple((name, tuple(given_keys(own).items())) for name, own in building.members.items())
    return _frame(shape, differing).model_copy(update={"loads": _loads(building)})


def joint_table(name: str) -> tuple[str, ...]:
    """Return the keys, within [building], of the table that a joint comes from."""
    return ("base",) if name.startswith("base") else ("beams" if "beam" in name else "braces", "joints")


@functools.lru_cache(maxsize=8)
def _frame(building: BuildingTable, differing: tuple[tuple[str, Any], ...]) -> LayoutTable:
    burning, bars, own = building.burning(), list(_bars(building)), dict(differing)
    for name in own:
        require_name("a name in building.members", name, [bar.name for bar in bars], "member")
    datum = burning[0].floor
    pinned = building.base == SpringTable(stiffness_kNm_rad=0)
    base: Any = "pinned" if pinned else "fixed"
    nodes = {
        _node(floor, line): NodeTable(x_m=x, y_m=y - datum, support="free" if floor else base, braced=True)
        for floor, y in enumerate(building.levels)
        for line, x in enumerate(building.lines, 1)
    }
    hot = {(each.storey, bay) for each in burning for bay in each.bays}
    members, joints = {}, {}
    for bar in bars:
        table, storey = getattr(building, bar.kind), bar.end[0]
        heated = any((storey, bay) in hot for bay in bar.bays)
        members[bar.name] = member = _member(bar, table, dict(own.get(bar.name, ())), heated=heated)
        ends = {f"{bar.name}_start": member.start, f"{bar.name}_end": member.end}
        if bar.kind.endswith("columns"):
            spring, ends = (
                None if pinned or storey > 1 else building.base,
                {f"base_{bar.end[1]}": member.start},
            )
        else:
            spring = table.joints
        for name, node in ends.items() if spring else ():
            joints[name] = JointTable(member=bar.name, node=node, **vars(spring))
    boxes = tuple((each.left, each.floor - datum, each.right, each.ceiling - datum) for each in burning)
    return _BuildingLayout(nodes=nodes, members=members, joints=joints, boxes=boxes)


def _node(floor: int, line: int) -> str:
    return f"node_{floor}_{line}"


def _bars(building: BuildingTable) -> Iterator[_Bar]:
    braces, last = building.braces, building.bays + 1
    for top in range(1, building.storeys + 1):
        for line in range(1, last + 1):
            kind = "edge_columns" if building.edge_columns and line in (1, last) else "columns"
            outside = {1: "left", last: "right"}.get(line)
            yield _Bar(f"column_{top}_{line}", kind, (top - 1, line), (top, line), (line - 1, line), outside)
        for bay in range(1, last):
            yield _Bar(f"beam_{top}_{bay}", "beams", (top, bay), (top, bay + 1), (bay,))
        diagonals = itertools.product(sorted(set(braces.bays)), _DIAGONALS[braces.pattern]) if braces else ()
        for bay, name in diagonals:
            foot, head = (bay, bay + 1) if name == "brace" else (bay + 1, bay)
            yield _Bar(f"{name}_{top}_{bay}", "braces", (top - 1, foot), (top, head), (bay,))


def _member(bar: _Bar, table: StoreyMembers, own: dict[str, Any], *, heated: bool) -> MemberTable:
    keys = member_keys(table)
    if "elements" not in table.model_fields_set:
        del keys["elements"]
    keys["section"] = table.section and table.section[(bar.end[0] - 1) % len(table.section)]
    if not heated:
        keys |= {"exposed": False, "steel_file": None, "steel_column": None}
    keys |= {"start": _node(*bar.start), "end": _node(*bar.end), "top_faces": table.top_faces or bar.outside}
    place = f"building.members.{bar.name}" if own else f"building.{bar.kind}"
    return generated_member(place, keys, without_slab(own))


def _loads(building: BuildingTable) -> tuple[LoadTable, ...]:
    loads, width, top = building.loads, building.spacing_m, building.storeys
    floor = loads.floor_kN_m2 + loads.imposed_kN_m2
    roof = (floor if loads.roof_kN_m2 is None else loads.roof_kN_m2) + loads.snow_shape * loads.snow_kN_m2
    found = [
        LoadTable(
            members=tuple(
                f"beam_{storey}_{bay}" for storey in storeys for bay in range(1, building.bays + 1)
            ),
            kN_m=width * load,
        )
        for storeys, load in ((range(1, top), floor), ((top,), roof))
        if storeys
    ]
    levels, (left, right) = building.levels, loads.wind_coefficients
    for storey in range(1, top + 1) if loads.wind_kN_m2 else ():
        force = loads.wind_kN_m2 * width * (levels[min(storey + 1, top)] - levels[storey - 1]) / 2
        found += [
            LoadTable(nodes=(_node(storey, line),), right_kN=c_p * force)
            for line, c_p in ((1, left), (building.bays + 1, -right))
        ]
    return tuple(found)
