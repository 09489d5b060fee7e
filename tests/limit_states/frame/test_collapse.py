"""Frames whose failure is collapse. The closed forms are in tests/validation."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support import AREA, CHECKS, FY, RATE, W_PL, descent, failure, frame, ramped, shipped

from framerel.errors import InputError
from framerel.limit_states.frame.damage import AFTER_BUCKLING, LOSES_WEB, SHEDS
from framerel.structure import motion
from framerel.structure.motion import Dynamics
from framerel.structure.script import write_script

COLLAPSE = {"analysis.failure": "collapse"}
HELD = {"held_throughout": True}
SIMPLE = {"a": (0, 0, "pinned"), "b": (4, 0, "roller")}
LINE = [{"members": "ab", "kN_m": 15}]
OVER_A_COLUMN = (
    {"a": (0, 3, "pinned"), "b": (4, 3), "c": (8, 3, "pinned"), "d": (4, 0, "pinned")},
    {"ab": HELD | {"exposed": False}, "bc": HELD | {"exposed": False}, "db": {}},
)


def hinges(*ends, **keys):
    return {f"joints.{m}_{n}": {"member": m, "node": n, "stiffness_kNm_rad": 0, **keys} for m, n in ends}


def portal(base, column, *, wind=0.0, roof=3.0, changes=None, keys=HELD):
    """Return a pitched portal of 12 m, pushed to the right."""
    nodes = {"a": (0, 0, base), "b": (0, 5), "c": (6, 5.6), "d": (12, 5), "e": (12, 0, base)}
    section = keys | {"section": "IPE 300", "elements": 4}
    members = dict.fromkeys(("bc", "dc"), section) | dict.fromkeys(("ab", "ed"), section | column)
    loads = [{"members": ["bc", "dc"], "kN_m": roof}, {"nodes": "b", "right_kN": wind}]
    return frame(nodes, members, loads, COLLAPSE | {"factors.self_weight": 1} | (changes or {}))


def braced_bay(braces, changes=None):
    """Return a pinned bay that is pushed to the right. Only its braces heat."""
    nodes = {"a": (0, 0, "pinned"), "b": (0, 3), "c": (4, 3), "d": (4, 0, "pinned")}
    cold = HELD | {"exposed": False, "elements": 4}
    tube = {"section": "CHS 48.3x4", "elements": 4}
    members = dict.fromkeys(("ab", "bc", "dc"), cold) | dict.fromkeys(braces, tube)
    joints = hinges(("bc", "b"), ("bc", "c"), *((name, node) for name in braces for node in name))
    loads = [{"nodes": ["b", "c"], "down_kN": 50}, {"nodes": "b", "right_kN": 5}]
    return frame(nodes, members, loads, COLLAPSE | joints | {"imperfections.bow": 0.004} | (changes or {}))


@pytest.mark.parametrize("keys", [{}, {"section": "HEA 300", **HELD}], ids=["out of plane", "local"])
def test_a_determinate_beam_that_buckles_collapses_at_its_first_check(keys):
    first, last = (failure(frame(SIMPLE, {"ab": keys}, LINE, changes)) for changes in ({}, COLLAPSE))
    assert last[0] == pytest.approx(first[0], abs=1e-9)
    assert (last[1].mode, last[1].member) == ("collapse", "ab")


def test_a_bay_outlives_its_buckled_braces_until_the_tie_yields():
    found = descent(ramped(braced_bay(["ac", "db"]), 1100))
    assert found.events[0].steel < 100
    assert found.events[0].effect == SHEDS
    # The tie holds 5 kN and the lean of 100 kN, which is 0.02 or more once the hot tie is taut.
    theta = 20 + RATE * found.collapse.time
    k_y = np.interp(theta, [700, 800, 900, 1000], [0.23, 0.11, 0.06, 0.04])
    assert theta > 800
    assert 557e-6 * FY * k_y * 4 / 5 > 7e3


def test_a_lone_brace_in_compression_takes_its_bay_down():
    first = failure(braced_bay(["db"], {"analysis.failure": "first_check"}))[0]
    assert failure(braced_bay(["db"]))[0] == pytest.approx(first, abs=3)


@pytest.mark.parametrize("length", [1.0, 2.2, 4.4])
def test_a_strut_that_buckles_in_the_model_keeps_more_than_the_rule_leaves_it(length):
    """This is the ground for the rule: the same buckling, turned into the plane, where it is computed."""
    nodes = {"a": (0, 0, "pinned"), "b": (length, 0, "pinned")}
    changes = COLLAPSE | {
        "imperfections.bow": 0.004,
        "analysis.skip": CHECKS,
        "analysis.deflection_limit_m": 1,
    }
    states = descent(ramped(frame(nodes, {"ab": HELD | {"axis": "weak"}}, changes=changes), 400)).states
    force = [-state.forces[:, 0].mean() for state in states]
    assert 2 * AFTER_BUCKLING * max(force) < force[-1] < 0.9 * max(force)


def test_a_strut_that_is_taken_far_past_its_resistance_keeps_a_tenth_of_that_and_not_of_its_force():
    nodes, loads = {"a": (0, 0, "pinned"), "b": (0, 3, "side_roller")}, [{"nodes": "b", "down_kN": 900}]
    changes = COLLAPSE | {"nodes.b.spring_y_kN_m": 2e4, "nodes.b.braced": True}
    found = descent(ramped(frame(nodes, {"ab": {"elements": 4}}, loads, changes), 21))
    # EN 1993-1-2, 4.2.3.2, about the weak axis
    slenderness = math.sqrt(AREA * FY / (math.pi**2 * 210e9 * 1.682e-6 / 3**2))
    phi = (1 + 0.65 * math.sqrt(235e6 / FY) * slenderness + slenderness**2) / 2
    resistance = AREA * FY / (phi + math.sqrt(phi**2 - slenderness**2))
    before, *after = (-state.forces[0, 0] for state in found.states)
    assert before > 2.5 * resistance
    assert max(after) == pytest.approx(AFTER_BUCKLING * resistance, rel=0.03)


def prop_and_hanger(reserve):
    """The prop breaks. The hanger goes from half of the load to all, and undamped would swing on to 1.5."""
    nodes = {"a": (0, -4, "fixed"), "b": (0, 0, "side_slider"), "c": (0, 4, "fixed")}
    joints = {
        "joints.foot": {"member": "ab", "node": "a", "compression_kN": 195},
        "joints.head": {"member": "cb", "node": "c", "tension_kN": reserve * 400},
    }
    members = dict.fromkeys(("ab", "cb"), HELD | {"elements": 2})
    return ramped(frame(nodes, members, [{"nodes": "b", "down_kN": 400}], COLLAPSE | joints), 21)


@pytest.mark.parametrize(("reserve", "falls"), [(1.42, True), (1.52, False)])
def test_the_jolt_of_a_broken_prop_reaches_the_hanger_that_shared_its_load(reserve, falls):
    assert bool(descent(prop_and_hanger(reserve)).collapse) == falls


@pytest.mark.parametrize(("reserve", "warned"), [(1.42, True), (1.52, False)])
def test_a_frame_that_stands_only_because_long_steps_damp_a_jolt_is_warned_of(reserve, warned):
    history = replace(prop_and_hanger(reserve), dynamics=Dynamics(jolt=0.06)).history()
    assert history.resistance.value == math.inf
    assert any("in shorter steps" in warning for warning in history.warnings) == warned


def test_a_part_that_has_come_to_rest_stays_there_when_another_part_breaks():
    """The cold prop breaks at once. Later a hot strut breaks between two supports, and moves nothing."""
    nodes = {"a": (0, -4, "fixed"), "b": (0, 0, "side_slider"), "c": (0, 4, "fixed"), "d": (3, -4, "fixed")}
    joints = {
        "joints.foot": {"member": "ab", "node": "a", "compression_kN": 195},
        "joints.head": {"member": "cb", "node": "c", "tension_kN": 700},
        "joints.end": {"member": "ad", "node": "d", "compression_kN": 200},
    }
    members = dict.fromkeys(("ab", "cb"), HELD | {"elements": 2, "exposed": False})
    members["ad"] = HELD | {"elements": 2}
    case = ramped(frame(nodes, members, [{"nodes": "b", "down_kN": 400}], COLLAPSE | joints), 100)
    found = descent(case)
    _, second = found.events
    hanger = [state.forces[2, 0] for state in found.states if state.time >= second.time]
    assert len(hanger) > 3
    assert hanger == pytest.approx([hanger[-1]] * len(hanger), rel=1e-3)
    assert hanger[-1] == pytest.approx(400e3, rel=0.01)


@pytest.mark.parametrize(("second", "warned"), [(101, True), (130, False)])
def test_a_member_that_another_ones_failure_saves_just_in_time_is_warned_of(second, warned):
    """A hot strut pushes on the tip of a cold cantilever, and both joints take the same force."""
    nodes = {"a": (0, 0, "pinned"), "b": (2, 0), "c": (4, 0, "fixed")}
    joints = hinges(("ab", "b"), compression_kN=100)
    joints["joints.root"] = {"member": "cb", "node": "c", "compression_kN": second}
    members = {"ab": HELD | {"elements": 2}, "cb": HELD | {"elements": 2, "exposed": False}}
    history = ramped(frame(nodes, members, [{"nodes": "b", "down_kN": 10}], COLLAPSE | joints), 60).history()
    assert history.resistance.value == math.inf
    assert any("that relieves them" in warning for warning in history.warnings) == warned


def test_a_slender_web_is_lost_and_the_flanges_go_on():
    plates = {"web_depth_mm": 400, "web_thickness_mm": 6, "flange_width_mm": 120, "flange_thickness_mm": 15}
    nodes, span, line = {"a": (0, 0, "fixed"), "b": (8, 0, "slider")}, 8.0, 25e3
    found = descent(
        ramped(
            frame(
                nodes, {"ab": HELD | {"plates": plates}}, [{"members": "ab", "kN_m": line / 1e3}], COLLAPSE
            ),
            900,
        )
    )
    assert found.events[0].effect == LOSES_WEB
    # The mechanism of three such hinges is weaker than that of the flanges alone.
    k_y = np.interp(20 + RATE * found.collapse.time, [400, 500, 600, 700], [1, 0.78, 0.47, 0.23])
    assert k_y * FY * 0.12 * 0.015 * 0.415 > 0.8 * line * span**2 / 16


def test_a_held_beam_gets_credit_for_hanging_only_with_joints_that_take_the_tension():
    nodes, loads = {"a": (0, 0, "pinned"), "b": (6, 0, "pinned")}, [{"members": "ab", "kN_m": 6}]

    def fails(changes):
        changes = COLLAPSE | {"analysis.deflection_limit_m": 1.2} | changes
        found = descent(ramped(frame(nodes, {"ab": HELD}, loads, changes), 1100))
        return 20 + RATE * found.collapse.time, found

    bending = np.interp(-6e3 * 6**2 / 8 / (FY * W_PL), [-0.47, -0.23, -0.11], [600, 700, 800])
    theta, unknown = fails({})
    assert unknown.collapse.limit == "hanging"
    assert theta == pytest.approx(bending, abs=10)
    assert fails(hinges(("ab", "a"), tension_kN=5000))[0] == pytest.approx(
        theta, abs=1
    )  # one end is not enough
    assert fails(hinges(("ab", "a"), ("ab", "b"), tension_kN=5000))[0] > bending + 100
    assert fails({"analysis.catenary": True})[0] > bending + 100
    theta, weak = fails(hinges(("ab", "a"), ("ab", "b"), tension_kN=200))
    assert weak.collapse.trigger.mode == "joint_tension"
    assert theta < bending + 50


@pytest.mark.parametrize("changes", [{}, {"nodes.b.spring_y_kN_m": 1}], ids=["free", "on a soft spring"])
def test_a_junction_that_carries_the_only_load_does_not_hang_either(changes):
    joints = hinges(("ab", "a"), ("ab", "b"), ("bc", "b"), ("bc", "c"))
    study = frame(*OVER_A_COLUMN, [{"nodes": "b", "down_kN": 120}], COLLAPSE | joints | changes)
    found = descent(ramped(study, 900))
    assert (found.collapse.limit, found.collapse.trigger.member) == ("hanging", "db")


def test_a_sagging_beam_that_a_jolt_pulls_up_does_not_count_as_hanging():
    """A hot prop takes over a pull on the beam until its joint breaks. Bending has a quarter in reserve."""
    nodes = {"a": (0, 0, "pinned"), "b": (12, 0, "roller"), "c": (15, 0, "pinned")}
    loads = [{"members": "ab", "kN_m": 4}, {"nodes": "b", "right_kN": 200}]
    changes = COLLAPSE | hinges(("bc", "b"), compression_kN=200)
    found = descent(ramped(frame(nodes, {"ab": HELD | {"exposed": False}, "bc": HELD}, loads, changes), 400))
    assert ([event.mode for event in found.events], found.collapse) == (["joint_compression"], None)


def test_a_short_cantilever_falls_though_a_long_span_sets_the_deflection_limit():
    nodes = {"a": (0, 3, "fixed"), "b": (1.2, 3), "e": (10, 0, "pinned"), "f": (30, 0, "roller")}
    members, loads = {"ab": HELD, "ef": HELD | {"exposed": False}}, [{"nodes": "b", "down_kN": 20}]
    study = frame(nodes, members, loads, COLLAPSE | {"analysis.catenary": True})
    plastic = np.interp(-24e3 / (FY * W_PL), [-0.47, -0.23], [600, 700])
    assert failure(study)[0] == pytest.approx(plastic, abs=15)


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


def test_pinned_beams_do_not_hang_over_a_lost_column_on_joints_that_are_not_known():
    loads = [{"members": ["ab", "bc"], "kN_m": 4}]

    def found(**keys):
        joints = hinges(("ab", "a"), ("ab", "b"), ("bc", "b"), ("bc", "c"), **keys)
        return descent(ramped(frame(*OVER_A_COLUMN, loads, COLLAPSE | joints), 1100))

    assert found().collapse.limit == "hanging"
    tied = found(tension_kN=2000)
    assert tied.collapse is None
    # Two bars in tension: the sag over their length is the cube root of P / EA.
    assert -tied.states[-1].displacement[1, 1] == pytest.approx(4 * (16e3 / 798e6) ** (1 / 3), rel=0.1)


def test_tension_takes_from_a_springs_moment():
    joint = {"member": "ab", "node": "a", "stiffness_kNm_rad": 1e4, "resistance_kNm": 20, "tension_kN": 100}
    loads = [{"nodes": "b", "down_kN": 5, "right_kN": 30}]
    study = frame(
        {"a": (0, 0, "fixed"), "b": (1, 0)},
        {"ab": HELD},
        loads,
        COLLAPSE | {"joints.root": joint, "analysis.deflection_limit_m": 0.01},
    )
    assert failure(study)[0] == pytest.approx(500, abs=10)  # 5 / 20 + 30 / 100 is k_b at 500 °C


def test_a_joints_resistance_is_a_check_like_any_other_and_it_may_have_its_own_protection():
    def hanger(joint, changes=None):
        joint = {"member": "ab", "node": "a", "tension_kN": 200} | joint
        nodes, loads = {"a": (0, 3, "fixed"), "b": (0, 1, "side_slider")}, [{"nodes": "b", "down_kN": 110}]
        study = frame(nodes, {"ab": HELD}, loads, {"joints.top": joint} | (changes or {}))
        return study, study.case({}).resistance()

    study, bare = hanger({})
    assert (failure(study)[0], bare.mode) == (pytest.approx(500, abs=0.1), "joint_tension")
    assert hanger({"section_factor_1_m": 50})[1].value > bare.value + 120
    assert hanger({}, {"factors.effect": 2})[1].value == 0
    assert "joint_compression" not in study.case({}).modes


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


def test_the_history_lists_the_failures_in_order_and_draws_the_fall():
    details = ramped(portal("fixed", {"exposed": False}), 1100).history().details
    times = [each["time_min"] for each in details["failures"]]
    assert times == sorted(times)
    assert (details["failures"][0]["effect"], times[0]) == (
        LOSES_WEB,
        pytest.approx(details["first_check_min"]),
    )
    ridge = [shape["displacement"]["bc"][-1][1] for shape in details["shapes"]]
    assert len(ridge) >= 4
    assert ridge == sorted(ridge, reverse=True)
    assert ridge[-1] < -1


def test_random_portals_collapse_no_sooner_than_their_first_check_and_sooner_under_more_load():
    rng = np.random.default_rng(15)
    for _ in range(5):
        base, wind, roof = str(rng.choice(["fixed", "pinned"])), rng.uniform(-8, 8), rng.uniform(2, 7)
        first, light, heavy = (
            ramped(portal(base, {}, wind=more * wind, roof=more * roof, changes=changes), 1100)
            for more, changes in ((1, {"analysis.failure": "first_check"}), (1, {}), (1.3, {}))
        )
        time = light.resistance().value
        assert first.resistance().value - 2 <= time < math.inf
        assert 0 <= heavy.resistance().value < time
        assert light.margin(0.97 * time).value > 0 > light.margin(1.03 * time).value


def test_a_frame_that_cannot_carry_its_load_collapses_before_heating():
    nodes, loads = (
        {"a": (0, 0, "fixed"), "b": (0, 8)},
        [{"nodes": "b", "down_kN": 250}],
    )  # Euler's load is 186 kN
    case = ramped(frame(nodes, {"ab": HELD}, loads, COLLAPSE | {"imperfections.sway": 0.005}), 500)
    assert case.resistance().value == 0
    assert case.margin(600).value < 0
    assert case.margin(0).value < 0


def test_a_fall_that_does_not_converge_is_unresolved_and_no_number(monkeypatch):
    monkeypatch.setattr(motion, "_MAX_SOLUTIONS", 3)
    case = ramped(frame(SIMPLE, {"ab": {}}, LINE, COLLAPSE), 1000)
    assert math.isnan(case.resistance().value)
    assert "did not converge" in case.resistance().note
    assert math.isnan(case.margin(case.duration).value)


def test_a_collapse_leaves_nothing_behind_for_the_next_sample():
    hall = shipped()
    before = hall.case(hall.means).resistance()
    fallen = shipped(changes=COLLAPSE).case(hall.means).resistance()
    assert fallen.value >= before.value
    assert hall.case(hall.means).resistance() == before


@pytest.mark.parametrize(
    ("changes", "reference", "message"),
    [
        ({"analysis.failure": "fall"}, False, "analysis.failure.*collapse"),
        (COLLAPSE, True, "reference solver.*analysis.failure=first_check"),
        ({"joints.j": {"member": "ab", "node": "a"}}, False, "joints.j.*needs stiffness_kNm_rad"),
        (hinges(("ab", "a"), tension_kN=-5), False, "joints.ab_a.tension_kN.*above 0"),
    ],
)
def test_bad_input_names_the_place_and_the_mend(changes, reference, message):
    with pytest.raises(InputError, match=message):
        frame(SIMPLE, {"ab": {}}, LINE, changes, reference=reference)


def test_the_script_repeats_a_fall(tmp_path):
    case = ramped(frame(SIMPLE, {"ab": {"elements": 4}}, LINE, COLLAPSE), 1000)
    (tmp_path / "fall.py").write_text(write_script("A fall", case.resistance), encoding="utf-8")
    done = subprocess.run([sys.executable, tmp_path / "fall.py"], capture_output=True, text=True, check=True)
    last = done.stdout.splitlines()[-1]
    assert last.startswith("in motion")
    assert float(last.split()[-2]) == pytest.approx(
        np.abs(descent(case).states[-1].displacement[:, :2]).max()
    )
