"""What a failed member keeps, and the jolt with which it sheds the rest."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import AREA, CHECKS, FY, RATE, descent, failure, frame, ramped
from support_collapse import COLLAPSE, HELD, hinges

from framerel.limit_states.frame.damage import AFTER_BUCKLING, LOSES_WEB, SHEDS
from framerel.structure.motion import Dynamics


def braced_bay(braces, changes=None):
    """Return a pinned bay that is pushed to the right. Only its braces heat."""
    nodes = {"a": (0, 0, "pinned"), "b": (0, 3), "c": (4, 3), "d": (4, 0, "pinned")}
    cold = HELD | {"exposed": False, "elements": 4}
    tube = {"section": "CHS 48.3x4", "elements": 4}
    members = dict.fromkeys(("ab", "bc", "dc"), cold) | dict.fromkeys(braces, tube)
    joints = hinges(("bc", "b"), ("bc", "c"), *((name, node) for name in braces for node in name))
    loads = [{"nodes": ["b", "c"], "down_kN": 50}, {"nodes": "b", "right_kN": 5}]
    return frame(nodes, members, loads, COLLAPSE | joints | {"imperfections.bow": 0.004} | (changes or {}))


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


def prop_and_hanger(reserve, length=4):
    """The prop breaks. The hanger goes from half of the load to all, and undamped would swing on to 1.5.

    The stub makes a junction, whose load no one member bears.
    """
    nodes = {"a": (0, -length, "fixed"), "b": (0, 0, "side_slider"), "c": (0, length, "fixed"), "d": (0.2, 0)}
    joints = {
        "joints.foot": {"member": "ab", "node": "a", "compression_kN": 195},
        "joints.head": {"member": "cb", "node": "c", "tension_kN": reserve * 400},
    }
    members = dict.fromkeys(("ab", "bd", "cb"), HELD | {"elements": 2})
    return ramped(frame(nodes, members, [{"nodes": "b", "down_kN": 400}], COLLAPSE | joints), 21)


def damped_overshoot(length, dynamics):
    """How far a mass on a spring swings past its new rest after a sudden load, over that load."""
    omega = math.sqrt(210e9 * AREA / length / (400e3 / 9.81))
    zeta = dynamics.damping / (2 * omega) + dynamics.viscosity * omega / 2
    return math.exp(-math.pi * zeta / math.sqrt(1 - zeta**2))


@pytest.mark.parametrize("length", [1, 4, 8])
@pytest.mark.parametrize(("step", "error"), [(1, 0.25), (1 / 4, 0.05)])
@pytest.mark.parametrize("damping", [1 / 10, 1, 2])
def test_a_jolt_tends_to_the_peak_of_a_damped_spring(length, step, error, damping):
    dynamics = replace(Dynamics().scaled(damping=damping, step=step), overshoot=math.inf)
    states = descent(replace(prop_and_hanger(2, length), dynamics=dynamics)).states
    first, *later = (state.forces[-1, 0] for state in states)
    found = (max(later) - later[-1]) / (later[-1] - first)
    assert found == pytest.approx(damped_overshoot(length, dynamics), rel=error)


@pytest.mark.parametrize(("reserve", "falls"), [(1.25, True), (1.5, False)])
def test_the_jolt_of_a_broken_prop_reaches_the_hanger_that_shared_its_load(reserve, falls):
    assert bool(descent(prop_and_hanger(reserve)).collapse) == falls


@pytest.mark.parametrize(("reserve", "followed"), [(1.9, True), (2.1, False)])
def test_a_jolt_is_followed_unless_the_frame_could_take_a_multiple_of_its_static_effect(reserve, followed):
    """Three times the effect takes the hanger to 0.5 + 3 x 0.5 times the load."""
    states = descent(replace(prop_and_hanger(reserve), dynamics=Dynamics(overshoot=3))).states
    forces = [state.forces[-1, 0] / 400e3 for state in states]
    assert (max(forces) > 1.25) == followed
    assert forces[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("reserve", "warned"), [(1.25, True), (1.55, False)])
def test_a_frame_that_stands_only_because_its_jolt_is_damped_is_warned_of(reserve, warned):
    """With 28 % of critical damping the hanger peaks at 1.2 times the load, and with 7 % at 1.4."""
    history = replace(prop_and_hanger(reserve), dynamics=Dynamics(damping=0, viscosity=0.01)).history()
    assert history.resistance.value == math.inf
    assert any("less damping" in warning for warning in history.warnings) == warned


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
