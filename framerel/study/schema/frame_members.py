"""Turns a member's table into plain data in SI units, and refuses what does not fit on the member."""

import math

from framerel.errors import InputError
from framerel.steel.monosymmetric import Haunch
from framerel.steel.sections import Shape
from framerel.structure.frame import Member, Purlin
from framerel.study.schema.fittings import shares_of
from framerel.study.schema.frame_parts import MemberTable

_FACING = {"up": (0, 1), "down": (0, -1), "left": (-1, 0), "right": (1, 0)}
ALONG = math.sin(math.radians(15))  # a direction so near a member's own picks neither of its sides


def build_member(name: str, table: MemberTable, chord: tuple[float, float], bow: float) -> Member:
    """Return the member whose end lies at `chord` in m from its start. `bow` is the study's default."""
    place, length, sections = f"member {name}", math.hypot(*chord), table.sections
    if not (depth := max(section.depth for section in sections)) < length < 1000 * depth:
        raise InputError(
            f"{place} is {length:g} m long and {depth:g} m deep, which is no beam; "
            "check its ends (in m) and its section (in mm)."
        )
    purlins: tuple[Purlin, ...] = ()
    for key, given in (("purlins", table.purlins), ("rails", table.rails)):
        purlins += given.build(f"{place}: {key}", length) if given else ()
    haunches = _haunches(place, table, length) if table.start_haunch or table.end_haunch else ()
    one_sided = bool(purlins or haunches) or any(section.asymmetric for section in sections)
    return Member(
        name,
        table.start,
        table.end,
        table.positions,
        sections,
        table.elements,
        None
        if table.held_throughout
        else table.restraints + shares_of(f"{place}: stays_m", table.stays_m, length),
        bow if table.bow is None else table.bow,
        _side(place, table, chord, one_sided=one_sided),
        haunches,
        purlins,
    )


def _haunches(place: str, table: MemberTable, length: float) -> tuple[Haunch, ...]:
    if table.sections[0].shape != Shape.STRONG_I:
        raise InputError(f"{place}: only an I-section on its strong axis can have a haunch; delete it.")
    found = tuple(
        given.build(f"{place}: the haunch at {node}", table.section, root, length)
        for root, (node, given) in enumerate(
            [(table.start, table.start_haunch), (table.end, table.end_haunch)]
        )
        if given
    )
    if len(found) == 2 and found[0].tip > found[1].tip + 1e-9:
        raise InputError(f"{place} is {length:.2f} m long, and its two haunches overlap; shorten one.")
    return found


def _side(place: str, table: MemberTable, chord: tuple[float, float], *, one_sided: bool) -> int:
    """Return 1 if the top flange is on the member's left, seen from its start, or else -1."""

    def leftwards(facing: str) -> float:
        x, y = _FACING[facing]
        return (chord[0] * y - chord[1] * x) / math.hypot(*chord)

    upright = abs(leftwards("up")) < ALONG
    if upright and one_sided and not table.top_faces:
        raise InputError(
            f"{place} stands upright, so its top flange could be on either side; "
            'write top_faces = "left" or "right".'
        )
    towards = leftwards(table.top_faces or ("left" if upright else "up"))
    if abs(towards) < ALONG:
        choices = '"left" or "right"' if upright else '"up" or "down"'
        raise InputError(f'{place}: top_faces is "{table.top_faces}", which runs along it; write {choices}.')
    return 1 if towards > 0 else -1
