"""Members far from the fire have fewer elements in an analysis to collapse."""

import math

import numpy as np
import pytest
from support import AREA, CHECKS, FY, INERTIA, PLATES, E, frame, state_at
from support_collapse import COLLAPSE, HELD, hinges

COLD = HELD | {"exposed": False}
TAPERED = PLATES | {"web_depth_mm": [180, 300]}


def elements(keys, loads=(), changes=COLLAPSE):
    """Return the counts of a heated member, of its neighbour, and of a third one with these keys."""
    nodes = {"a": (0, 0, "fixed"), "b": (2, 0, "fixed"), "c": (4, 0, "fixed"), "d": (6, 0, "fixed")}
    study = frame(nodes, {"ab": HELD, "bc": COLD, "cd": COLD | keys}, loads, changes)
    return np.bincount(study.case({}).structure.mesh.member).tolist()


def test_only_a_uniform_member_that_touches_no_heated_one_is_spared_and_only_in_collapse():
    assert elements({}) == [10, 10, 4]
    assert elements({}, changes={}) == elements({"elements": 10}) == elements({"plates": TAPERED}) == [10] * 3


def test_a_loaded_beam_keeps_more_unless_it_has_two_hinges():
    loads = [{"members": "cd", "kN_m": 1}]
    assert elements({}, loads, COLLAPSE | hinges(("cd", "c")))[2] == 8
    assert elements({}, loads, COLLAPSE | hinges(("cd", "c"), ("cd", "d")))[2] == 4


@pytest.mark.parametrize("length", [3.7, 5.5, 7.4, 12.0])
def test_a_spared_strut_bows_as_eulers_load_says(length):
    """Under half of its resistance, a bow grows by N / (N_cr - N)."""
    euler = math.pi**2 * E * INERTIA / length**2
    force = min(euler, AREA * FY) / 2
    changes = COLLAPSE | {"imperfections.bow": 0.001, "analysis.skip": CHECKS}
    nodes = {"a": (0, 0, "pinned"), "b": (length, 0, "roller")}
    study = frame(nodes, {"ab": COLD}, [{"nodes": "b", "right_kN": -force / 1e3}], changes)
    grown = np.abs(state_at(study).displacement[:, 1]).max() / (0.001 * length)
    # The stated 2 % at the squash load, and 1 % for the fibres' inertia and the bow's corners
    assert grown / (1 + grown) == pytest.approx(force / euler, rel=0.02 * euler / (AREA * FY) + 0.01)
