"""Writes a [portal] out as nodes, members, joints and loads."""

import functools
import itertools
from typing import Any, NamedTuple

from framerel.study.schema.frame_parts import (
    LayoutTable,
    LoadTable,
    MemberTable,
    NodeTable,
    generated_member,
    given_keys,
    member_keys,
)
from framerel.study.schema.joints import JointTable
from framerel.study.schema.messages import require_name
from framerel.study.schema.portal import PortalTable

_ONE_MEMBER = ("left_base", "left_eaves", "ridge", "right_eaves", "right_base")  # nodes that name their joint
_node = functools.lru_cache(maxsize=128)(NodeTable)  # most samples have the same nodes


class _Bar(NamedTuple):
    name: str
    kind: str  # the key of its table
    start: str
    end: str


def portal_layout(portal: PortalTable) -> LayoutTable:
    """Return the frame as a study could list it."""
    nodes, bars = _outline(portal)
    for name in portal.members:
        require_name("a name in portal.members", name, [bar.name for bar in bars], "member")
    joints = {}
    for kind, spring in portal.joints.items():
        for bar in bars:
            for node in (bar.start, bar.end):
                # A joint is at a column's foot or a rafter's end, and one serves the two rafters at a ridge.
                carries = (bar.kind == "rafters") == (kind != "base")
                if joint_kind(node) == kind and carries and not (kind == "ridge" and "right" in bar.name):
                    name = node if node in _ONE_MEMBER else f"{bar.name}_{node}"
                    joints[name] = JointTable(member=bar.name, node=node, **vars(spring))
    members = {bar.name: _member(portal, bar) for bar in bars}
    return LayoutTable(nodes=nodes, members=members, joints=joints, loads=_loads(portal, bars))


def joint_kind(name: str) -> str:
    """Return the key in [portal.joints] of a joint or a node."""
    return "base" if "base" in name else "ridge" if "ridge" in name else "eaves"


def _outline(portal: PortalTable) -> tuple[dict[str, NodeTable], list[_Bar]]:
    """Return the nodes and the members, from left to right."""
    lines, count = list(itertools.accumulate(portal.spans, initial=0.0)), len(portal.spans)
    inner = [(f"inner_column_{i}", f"inner_base_{i}", f"valley_{i}") for i in range(1, count)]
    names = [
        ("left_column", "left_base", "left_eaves"),
        *inner,
        ("right_column", "right_base", "right_eaves"),
    ]
    support: Any = "fixed" if "base" in portal.joints else "pinned"
    slope = (portal.top(lines[-1]) - portal.eaves_m) / lines[-1] if portal.roof == "monopitch" else 0.0
    nodes, bars = {}, []
    for i, (x, (column, base, head)) in enumerate(zip(lines, names, strict=True)):
        number = f"_{i}" * (count > 1)
        if i and portal.roof == "monopitch":
            bars.append(_Bar(f"rafter{number}", "rafters", names[i - 1][2], head))
        elif i:
            half, ridge = portal.spans[i - 1] / 2, f"ridge{number}"
            nodes[ridge] = _node(x_m=x - half, y_m=portal.top(half), braced=portal.rafters.ridge_braced)
            bars.append(_Bar(f"left_rafter{number}", "rafters", names[i - 1][2], ridge))
            bars.append(_Bar(f"right_rafter{number}", "rafters", head, ridge))
        foot = base, _node(x_m=x, y_m=0, support=support)
        top = head, _node(x_m=x, y_m=portal.eaves_m + slope * x, braced=portal.rafters.eaves_stay)
        nodes.update([top, foot] if i else [foot, top])
        bars.append(_Bar(column, "inner_columns" if 0 < i < count else "columns", base, head))
    return nodes, bars


def _member(portal: PortalTable, bar: _Bar) -> MemberTable:
    table, rafters = getattr(portal, bar.kind), portal.rafters
    keys = member_keys(table)
    if bar.kind == "rafters":
        bays, halves = (rafters.braces or 2) - 1, 1 + (portal.roof == "duopitch")
        keys["restraints"] += tuple(halves * i / bays for i in range(1, bays) if halves * i < bays)
        keys["start_haunch"] = rafters.eaves_haunch
        keys["end_haunch"] = rafters.ridge_haunch if halves == 2 else rafters.eaves_haunch
    else:
        keys["top_faces"] = "right" if bar.name == "right_column" else "left"
    own = given_keys(portal.members.get(bar.name))
    place = f"portal.members.{bar.name}" if own else f"portal.{bar.kind}"
    return generated_member(place, keys | {"start": bar.start, "end": bar.end}, own)


def _loads(portal: PortalTable, bars: list[_Bar]) -> tuple[LoadTable, ...]:
    loads, width = portal.loads, portal.spacing_m
    on_plan = loads.equipment_kN_m2 + loads.snow_shape * loads.snow_kN_m2
    rafters = tuple(bar.name for bar in bars if bar.kind == "rafters")
    falling = tuple(name for name in rafters if name.startswith("right"))
    faces = (
        ("left_column",),
        tuple(name for name in rafters if name not in falling),
        falling,
        ("right_column",),
    )
    return (
        LoadTable(members=rafters, kN_m=width * loads.roofing_kN_m2),
        LoadTable(members=rafters, kN_m=width * on_plan, direction="down_on_plan"),
        # The right-hand members run the other way, so their left side faces inwards.
        *(
            LoadTable(members=names, kN_m=side * c_p * width * loads.wind_kN_m2, direction="normal")
            for names, side, c_p in zip(faces, (1, 1, -1, -1), loads.wind_coefficients, strict=True)
            if c_p and names
        ),
    )
