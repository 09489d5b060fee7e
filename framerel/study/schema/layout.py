"""Turns a frame's tables into plain data in SI units, and refuses a frame that cannot stand."""

import functools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter

from framerel.errors import InputError
from framerel.structure.frame import Frame, LineLoad, Loads, Member, Node, PointLoad
from framerel.structure.imperfections import sway_angle
from framerel.structure.mechanisms import loose_nodes
from framerel.structure.mesh import build_mesh
from framerel.structure.runs import RUNS_THROUGH, kinks
from framerel.study.schema.cold_members import coarsened, least_elements
from framerel.study.schema.frame_members import build_member
from framerel.study.schema.frame_parts import STRENGTHS, SUPPORTS, LayoutTable, MemberTable, NodeTable
from framerel.study.schema.joints import JointTable
from framerel.study.schema.messages import require_name

MAX_ELEMENTS = 10_000
_NAMED = 8  # nodes in a message
_SHAPING = [
    attrgetter(*(key for key in table.model_fields if key not in STRENGTHS))
    for table in (NodeTable, MemberTable, JointTable)
]


@dataclass(frozen=True)
class _Shape:
    """A layout that equals another if they differ only in loads and strengths, as most samples do."""

    key: tuple[object, ...]
    layout: LayoutTable = field(compare=False)


def build_frame(layout: LayoutTable, sway: float | None, bow: float, fibres: int, *, sparing: bool) -> Frame:
    """Return the frame. With `sway` None, it leans as EN 1993-1-1 asks.

    A `sparing` frame has fewer elements in the members far from the fire.
    """
    parts: tuple[Mapping[str, object], ...] = layout.nodes, layout.members, layout.joints
    key = [(*part, *map(shaping, part.values())) for part, shaping in zip(parts, _SHAPING, strict=True)]
    spared = tuple(least_elements(layout).items()) if sparing else ()
    return _frame(_Shape((*key, layout.burning_boxes()), layout), sway, bow, fibres, spared)


@functools.lru_cache(maxsize=8)
def _frame(
    shape: _Shape, sway: float | None, bow: float, fibres: int, spared: tuple[tuple[str, int], ...]
) -> Frame:
    layout, least = shape.layout, dict(spared)
    _check_members(layout)
    nodes = {
        name: Node(name, n.x_m, n.y_m, SUPPORTS[n.support], stiffness=n.stiffness)
        for name, n in layout.nodes.items()
    }

    def member(name: str, table: MemberTable) -> Member:
        start, end = nodes[table.start], nodes[table.end]
        built = build_member(name, table, chord := (end.x - start.x, end.y - start.y), bow)
        return coarsened(built, math.hypot(*chord), least[name]) if name in least else built

    members = tuple(member(name, table) for name, table in layout.members.items())
    _check_nodes(layout)
    _check_joints(layout)
    joints = tuple(filter(None, (joint.build(name) for name, joint in layout.joints.items())))
    if sway is None:
        ends = [(nodes[m.start], nodes[m.end]) for m in members]
        columns = sum((a.supported[1] or b.supported[1]) and abs(a.y - b.y) > abs(a.x - b.x) for a, b in ends)
        levels = [node.y for node in nodes.values()]
        sway = sway_angle(max(levels) - min(levels), columns)
    frame = _unbrace(
        Frame(tuple(nodes.values()), members, joints, sway, fibres, layout.burning_boxes()), layout
    )
    if loose := loose_nodes(build_mesh(frame)):
        more = f" and {len(loose) - _NAMED} more nodes" * (len(loose) > _NAMED)
        raise InputError(
            f"the frame is a mechanism: {', '.join(loose[:_NAMED])}{more} can move freely; add a "
            "support or a brace, or stiffen a joint."
        )
    return frame


def build_loads(layout: LayoutTable, self_weight: float, factor: float) -> Loads:
    """Return the loads, all of them times `factor`."""
    lines: list[LineLoad] = []
    points: list[PointLoad] = []
    for number, load in enumerate(layout.loads, 1):
        scale = 1e3 * factor * load.factor
        for name in load.members:
            require_name(f"loads[{number}].members", name, layout.members, "member")
            lines.append(LineLoad(name, load.direction, scale * (load.kN_m or 0.0), load.on_top_flange))
        for name in load.nodes:
            require_name(f"loads[{number}].nodes", name, layout.nodes, "node")
            if load.anticlockwise_kNm and _only_hinges(layout, name):
                raise InputError(
                    f"loads[{number}] puts a moment on {name}, where only hinges meet; remove it."
                )
            force = (scale * load.right_kN, -scale * load.down_kN, scale * load.anticlockwise_kNm)
            points.append(PointLoad(name, force, load.on_top_flange))
    return Loads(tuple(lines), tuple(points), factor * self_weight)


def members_at_nodes(layout: LayoutTable) -> Counter[str]:
    return Counter(node for member in layout.members.values() for node in (member.start, member.end))


def _unbrace(frame: Frame, layout: LayoutTable) -> Frame:
    """Leave unbraced each node that the study says is, or says nothing of and a member runs through."""
    through = {name for name, (angle, *_) in kinks(frame).items() if angle <= RUNS_THROUGH}
    given = {name: node.braced for name, node in layout.nodes.items()}
    loose = {
        name for name, braced in given.items() if braced is False or (braced is None and name in through)
    }
    return replace(
        frame, nodes=tuple(replace(n, braced=False) if n.name in loose else n for n in frame.nodes)
    )


def _only_hinges(layout: LayoutTable, node: str) -> bool:
    hinges = sum(joint.node == node and joint.hinge for joint in layout.joints.values())
    return hinges == members_at_nodes(layout)[node]


def _check_members(layout: LayoutTable) -> None:
    for name, member in layout.members.items():
        require_name(f"members.{name}.start", member.start, layout.nodes, "node")
        require_name(f"members.{name}.end", member.end, layout.nodes, "node")
    if sum(member.elements for member in layout.members.values()) > MAX_ELEMENTS:
        raise InputError(f"the members have more than {MAX_ELEMENTS} elements in all; give them fewer.")


def _check_nodes(layout: LayoutTable) -> None:
    meeting = members_at_nodes(layout)
    for name in layout.nodes:
        if not meeting[name]:
            raise InputError(f"nodes.{name} belongs to no member; use it or remove it.")


def _check_joints(layout: LayoutTable) -> None:
    meeting = members_at_nodes(layout)
    taken: dict[tuple[str, str], str] = {}
    for name, joint in layout.joints.items():
        require_name(f"joints.{name}.member", joint.member, layout.members, "member")
        member = layout.members[joint.member]
        require_name(f"joints.{name}.node", joint.node, (member.start, member.end), f"end of {joint.member}")
        if name in layout.members:
            raise InputError(f"joints.{name} has the name of a member; rename one of them.")
        if (other := taken.setdefault((joint.member, joint.node), name)) != name:
            raise InputError(f"joints.{name} is at the same member end as joints.{other}; keep one.")
        node = layout.nodes[joint.node]
        if (
            joint.stiffness_kNm_rad
            and meeting[joint.node] == 1
            and not (SUPPORTS[node.support][2] or node.spring_kNm_rad)
        ):
            raise InputError(
                f"joints.{name} can carry no moment, because nothing stops {joint.node} from turning; "
                'give the node support = "fixed", or remove the joint.'
            )
