"""Closed forms with the laws of EN 1993-1-2, through the OpenSees analysis."""

import math

import numpy as np
import pytest
from support import AREA, CHECKS, FY, INERTIA, W_PL, E, assert_rows, failure, frame, state_at

COLLAPSE_ONLY = {"analysis.skip": CHECKS}
BAR = {"a": (0, 0, "fixed"), "b": (2, 0, "slider")}
# Table 3.1: k_y, k_p and k_E
FACTORS = {200: (1, 0.807, 0.9), 400: (1, 0.42, 0.7), 600: (0.47, 0.18, 0.31), 800: (0.11, 0.05, 0.09)}


def law(strain, theta):
    """The elliptic branch of Figure 3.1, in Pa."""
    fy, fp, modulus = np.array(FACTORS[theta]) * (FY, FY, E)
    reach = 0.02 - fp / modulus
    c = (fy - fp) ** 2 / (reach * modulus - 2 * (fy - fp))
    a, b = math.sqrt(reach * (reach + c / modulus)), math.sqrt(c * reach * modulus + c**2)
    return fp - c + b / a * math.sqrt(a**2 - (0.02 - strain) ** 2)


def elongation(theta):
    """Clause 3.4.1.1."""
    if theta < 750:
        return 1.2e-5 * theta + 0.4e-8 * theta**2 - 2.416e-4
    return 1.1e-2 if theta <= 860 else 2e-5 * theta - 6.2e-3


def free_elongation():
    for solver in ("default", "reference"):
        bar = frame(BAR, {"ab": {"elements": 2, "held_throughout": True}}, reference=solver == "reference")
        for theta in (100, 400, 700, 800, 1000, 1199):
            found = state_at(bar, theta).displacement[1, 0] / 2
            # From 750 °C, Steel01Thermal carries on from the first formula's 11.008 and not from 11.
            offset = 1e3 * (elongation(750 - 1e-9) - elongation(750)) if bar.reference and theta > 750 else 0
            name = f"Free elongation at {theta} °C, mm/m, {solver}"
            yield name, 1e3 * elongation(theta), 1e3 * found, 0.002 + offset


def stress_and_strain():
    # The stress that the law gives for a strain is applied; the law at the strain found must return it.
    for theta in FACTORS:
        for strain in (0.0025, 0.005, 0.012):
            stress = law(strain, theta)
            tie = frame(BAR, {"ab": {"elements": 2}}, [{"nodes": "b", "right_kN": stress * AREA / 1e3}])
            found = state_at(tie, theta).displacement[1, 0] / 2 - elongation(theta)
            name = f"Stress near {strain:.2%} strain at {theta} °C, MPa"
            yield name, law(found, theta) / 1e6, stress / 1e6, 0.015 * stress / 1e6


def restrained_bar():
    def stress(*corners, reference=False):
        held = {"a": (0, 0, "fixed"), "b": (0.5, 0, "fixed")}
        return state_at(frame(held, {"ab": {}}, reference=reference), *corners).forces[0, 0] / AREA / 1e6

    yield "Restrained bar at 100 °C, MPa", -E * elongation(100) / 1e6, stress(100), 0.1
    yield "Restrained bar, to 100 °C and back, MPa", 0.0, stress(100, 20), 0.1
    for theta in (400, 600):
        expected = -law(elongation(theta), theta) / 1e6
        yield f"Restrained bar at {theta} °C, MPa", expected, stress(theta), -0.015 * expected
    # Its plastic shortening of about 0.6 % is far more than the yield strain.
    yield "Restrained bar, to 600 °C and back to 20 °C, MPa", FY / 1e6, stress(600, 20), 0.1
    name = "Restrained bar, to 600 °C and back to 300 °C, MPa: default against reference"
    yield name, stress(600, 300, reference=True), stress(600, 300), None


def critical_temperatures():
    # At a load ratio of 0.47 or 0.23, Table 3.1 puts the strength's end at 600 or 700 °C.
    for ratio, theta in ((0.47, 600), (0.23, 700)):
        pull = [{"nodes": "b", "right_kN": ratio * AREA * FY / 1e3}]
        span = {"a": (0, 0, "pinned"), "b": (4, 0, "roller")}
        load = [{"members": "ab", "kN_m": 8 * ratio * W_PL * FY / 4**2 / 1e3}]
        beam = {"ab": {"elements": 20, "held_throughout": True}}
        for by, changes in (("first failure", {}), ("collapse alone", COLLAPSE_ONLY)):
            tie = frame(BAR, {"ab": {}}, pull, changes)
            yield f"Tie at load ratio {ratio}, {by}, °C", theta, failure(tie)[0], 0.5
            # A sagging beam's ends draw in, which takes up to 2 % off its moment.
            yield (
                f"Beam at load ratio {ratio}, {by}, °C",
                theta,
                failure(frame(span, beam, load, changes))[0],
                5,
            )


def restrained_beams():
    # A cold column holds the beam's end, so it could hang on for hundreds of degrees past its hinge.
    nodes = {"a": (0, 4, "pinned"), "b": (6, 4), "c": (6, 0, "fixed")}
    column = {"section": "HEB 200", "exposed": False, "held_throughout": True}
    hinge = {"joints.j": {"member": "ab", "node": "b", "stiffness_kNm_rad": 0}}
    for ratio, theta in ((0.47, 600), (0.23, 700)):
        load = [{"members": "ab", "kN_m": 8 * ratio * W_PL * FY / 6**2 / 1e3}]
        members = {"ab": {"held_throughout": True}, "cb": column}
        name = f"Pin-ended beam held by a column, at load ratio {ratio}, °C"
        yield name, theta, failure(frame(nodes, members, load, hinge))[0], 5
    hanging = frame(nodes, members, load, hinge | {"analysis.catenary": True})
    yield "The same with `catenary = true`, against bending alone, °C", theta, failure(hanging)[0], None


def euler_buckling():
    for k_E, theta in ((0.8, 300), (0.455, 550), (0.22, 650)):
        euler = math.pi**2 * k_E * E * INERTIA / 20**2 / (1 + elongation(theta))  # the hot column is longer
        nodes = {"a": (0, 0, "pinned"), "b": (0, 20, "side_roller")}
        changes = COLLAPSE_ONLY | {"imperfections.bow": 1e-6}
        column = frame(nodes, {"ab": {"elements": 60}}, [{"nodes": "b", "down_kN": euler / 1e3}], changes)
        yield f"Euler column at k_E = {k_E}, °C", theta, failure(column)[0], 1


def portal_mechanism():
    def portal(down, right):
        nodes = {"a": (0, 0, "fixed"), "b": (0, 2), "c": (2, 2), "d": (4, 2), "e": (4, 0, "fixed")}
        members = {name: {"elements": 30} for name in ("ab", "bc", "cd", "ed")}
        loads = [{"nodes": "b", "right_kN": right / 1e3}, {"nodes": "c", "down_kN": down / 1e3}]
        return frame(nodes, members, loads, COLLAPSE_ONLY | {"analysis.deflection_limit_m": 0.4})

    # Sway, H h = 4 M_pl, has no second-order term. 5 °C is 3 % of the load.
    hinge = 0.47 * W_PL * FY
    yield "Sway mechanism of a portal, °C", 600, failure(portal(0, 4 * hinge / 2))[0], 5
    # Combined, H h + V L / 2 = 6 M_pl. Hot hinges need 2 % strain, so the sag and sway add to the moments.
    name = "Combined mechanism of a portal against first-order theory, °C"
    yield name, 600, failure(portal(2 * hinge, hinge))[0], None


def joint_springs():
    def cantilever(moment, fasteners, changes=None):
        joint = {"member": "ab", "node": "a", "stiffness_kNm_rad": 1000, "resistance_kNm": 5}
        changes = {"joints.j": joint | {"fasteners": fasteners}} | (changes or {})
        return frame(
            {"a": (0, 0, "fixed"), "b": (1, 0)},
            {"ab": {}},
            [{"nodes": "b", "anticlockwise_kNm": moment}],
            changes,
        )

    turn = state_at(cantilever(1, "bolts"), 600).displacement[2, 2]
    yield "Joint rotation at 600 °C, mrad", 1e3 / (1000 * 0.31), 1e3 * turn, 0.003
    for fasteners, ratio in (("bolts", 0.55), ("welds", 0.627), ("steel", 0.78)):
        found = failure(cantilever(5 * ratio, fasteners, COLLAPSE_ONLY))[0]
        yield f"Joint with {fasteners} at load ratio {ratio}, collapse, °C", 500, found, 0.2

    # The sway mechanism: H h = k_b (2 x 4 + 2 x 6 kNm), with a model factor of 1.1 on the effect.
    # The beam stays cold, so that the columns stay parallel.
    nodes = {"a": (0, 0, "fixed"), "b": (0, 2), "c": (4, 2), "d": (4, 0, "fixed")}
    joints = {
        f"joints.{node}": {
            "member": member,
            "node": node,
            "stiffness_kNm_rad": 5000,
            "resistance_kNm": moment,
        }
        for member, node, moment in (("ab", "a", 4), ("ab", "b", 6), ("dc", "c", 6), ("dc", "d", 4))
    }
    push = [{"nodes": "b", "right_kN": 0.55 * 20 / 2 / 1.1 / (1 + elongation(500))}]
    theta, outcome = failure(
        frame(nodes, {"ab": {}, "bc": {"exposed": False}, "dc": {}}, push, joints | {"factors.effect": 1.1})
    )
    assert outcome.mode == "joint_mechanism"
    yield "Sway mechanism of four joints, °C", 500, theta, 0.5


GROUPS = (
    free_elongation,
    stress_and_strain,
    restrained_bar,
    critical_temperatures,
    restrained_beams,
    euler_buckling,
    portal_mechanism,
    joint_springs,
)


def rows():
    return [row for group in GROUPS for row in group()]


@pytest.mark.parametrize("group", GROUPS)
def test_closed_form(group):
    assert_rows(list(group()))
