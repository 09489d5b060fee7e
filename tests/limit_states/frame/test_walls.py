"""Which way the walls of a portal fall."""

from dataclasses import replace

import pytest
from support import descent, failure, frame, ramped
from support_collapse import COLLAPSE, HELD, hinges, portal

from framerel.structure.motion import Dynamics


@pytest.mark.parametrize(("base", "mode"), [("pinned", "collapse_outward"), ("fixed", "collapse")])
def test_a_wall_that_the_roof_lets_go_falls_out_or_is_left_standing_but_is_not_inward(base, mode):
    nodes, cold = {"a": (0, 0, "fixed"), "b": (0, 6), "d": (12, 6), "e": (12, 0, base)}, {"exposed": False}
    sections = {"ab": ("HEB 300", cold), "ed": ("IPE 300", cold), "bd": ("IPE 600", {})}
    members = {
        name: HELD | {"section": section, "elements": 4} | more for name, (section, more) in sections.items()
    }
    loads = [{"members": "bd", "kN_m": 3}, {"members": "ed", "kN_m": 0.5, "direction": "right"}]
    joints = hinges(("bd", "b")) | hinges(("bd", "d"), tension_kN=3)
    assert (
        failure(frame(nodes, members, loads, COLLAPSE | joints | {"factors.self_weight": 1}))[1].mode == mode
    )


@pytest.mark.parametrize(
    ("base", "column", "wind", "direction"),
    [
        ("fixed", {"exposed": False}, 0.0, "inward"),
        ("pinned", {}, 6.0, "outward"),
        ("pinned", {}, -6.0, "outward"),
    ],
)
def test_damping_and_step_move_neither_the_time_nor_the_direction(base, column, wind, direction):
    case = ramped(portal(base, column, wind=wind), 1100)
    usual = case.resistance()
    assert usual.mode == f"collapse_{direction}"
    for dynamics in (Dynamics(damping=0.05), Dynamics(damping=2.0), Dynamics(travel=1 / 100)):
        other = replace(case, dynamics=dynamics).resistance()
        assert (other.value, other.mode) == (pytest.approx(usual.value, rel=0.02), usual.mode)


def test_a_wall_that_would_sway_over_counts_as_outward_though_the_roof_buckles_first():
    changes = {"nodes.c.braced": True, "members.ab.held_throughout": True, "members.ed.held_throughout": True}
    history = ramped(portal("pinned", {}, wind=3.0, changes=changes, keys={}), 1100).history()
    assert history.details["collapse_direction"] == "outward"
    assert "keep their strength" in history.details["collapse_cause"]
    assert history.resistance.value == pytest.approx(60 * history.details["first_check_min"], abs=10)


def test_a_wall_that_swings_far_out_counts_as_outward_though_the_roof_would_pull_it_back():
    fall = descent(ramped(portal("fixed", {}, wind=10.0), 1100)).fall
    assert (fall.direction, fall.at_full_strength) == ("outward", False)
    assert fall.states[-1].displacement[2, 1] > -2.5  # it was decided with the ridge still high


def test_the_fall_of_a_roof_between_parapets_ends_above_the_floor():
    changes = {"nodes.p": {"x_m": 0, "y_m": 6}, "nodes.q": {"x_m": 12, "y_m": 6}}
    changes |= {
        f"members.{name}": HELD | {"start": name[0], "end": name[1], "section": "IPE 300", "elements": 2}
        for name in ("bp", "dq")
    }
    fall = descent(ramped(portal("fixed", {}, changes=changes), 1100)).fall
    assert fall.direction == "inward"
    assert fall.states[-1].displacement[2, 1] > -5.6


def test_a_wall_whose_own_bay_still_stands_in_the_fire_has_no_direction():
    nodes = {"a": (0, 0, "pinned"), "b": (0, 5), "c": (6, 5.6), "d": (12, 5), "e": (12, 0, "pinned")}
    nodes |= {"f": (18, 5.6), "g": (24, 5), "h": (24, 0, "pinned")}
    names = ("bc", "dc", "df", "gf", "ab", "ed", "hg")
    members = dict.fromkeys(names, HELD | {"section": "IPE 300", "elements": 4})
    loads = [{"members": ["bc", "dc"], "kN_m": 6}, {"members": ["df", "gf"], "kN_m": 1}]
    fall = descent(ramped(frame(nodes, members, loads, COLLAPSE | {"factors.self_weight": 1}), 1100)).fall
    moved = fall.states[-1].displacement
    assert moved[2, 1] < -5 < -0.5 < moved[5, 1]  # one ridge is down, and the other is not
    assert (fall.direction, fall.lost) == (None, False)
