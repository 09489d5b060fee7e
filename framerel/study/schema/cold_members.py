"""Gives members far from the fire no more elements than they need. They are most of a collapse's cost."""

import math
from collections import Counter
from dataclasses import replace

from framerel.structure.frame import Member
from framerel.study.schema.frame_parts import LayoutTable

# In radii of gyration. An element does not bow between its nodes, which makes a strut too stiff by
# N l² / 12 E I. At this length that is 2 % under the squash load of S355.
_LONGEST = 12.0
PLAIN, CONTINUOUS = 4, 8  # lumped loads underrate the moments at a beam's ends, which a hinge does not have


def least_elements(layout: LayoutTable) -> dict[str, int]:
    """Return what their loads ask of the members that touch no heated one, and have no `elements` given."""
    loaded = {name for load in layout.loads for name in load.members}
    hinges = Counter(joint.member for joint in layout.joints.values() if joint.hinge)
    # A neighbour of a heated member may yield, and then decides whether the frame stands.
    near = {node for each in layout.members.values() if each.exposed for node in (each.start, each.end)}
    return {
        name: CONTINUOUS if name in loaded and hinges[name] < 2 else PLAIN
        for name, member in layout.members.items()
        if "elements" not in member.model_fields_set and near.isdisjoint((member.start, member.end))
    }


def coarsened(member: Member, length: float, least: int) -> Member:
    """Return a uniform member with fewer elements, as far as its slenderness allows. `length` is in m."""
    section, *others = member.sections
    if member.haunches or any(other != section for other in others):
        return member
    pairs = math.ceil(length / (2 * _LONGEST * math.sqrt(section.I_y / section.area)))  # a node at mid-span
    return replace(member, elements=min(max(least, 2 * pairs), member.elements))
