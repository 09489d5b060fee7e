"""Joints in tension, and the credit that a span gets for hanging from them."""

import numpy as np
import pytest
from support import FY, RATE, W_PL, descent, failure, frame, ramped
from support_collapse import COLLAPSE, HELD, hinges

OVER_A_COLUMN = (
    {"a": (0, 3, "pinned"), "b": (4, 3), "c": (8, 3, "pinned"), "d": (4, 0, "pinned")},
    {"ab": HELD | {"exposed": False}, "bc": HELD | {"exposed": False}, "db": {}},
)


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
