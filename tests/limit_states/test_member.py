import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize
from support import shipped

from framerel.checks.members import critical_force
from framerel.errors import InputError, UnsolvedError
from framerel.runs.batches import Batch
from framerel.runs.evaluations import Evaluation

PLAIN = {"variables": None, "critical": None, "factors": None, "steel": {"fy_MPa": 235}}


def case(member, loads, **more):
    study = shipped("ipe300_beam", PLAIN | {"member": member, "loads": loads} | more)
    return study.case({})


def chi(slenderness):
    phi = (1 + 0.65 * slenderness + slenderness**2) / 2
    return 1 / (phi + math.sqrt(phi**2 - slenderness**2))


def ritz_critical_moment(length, start, of_point):
    """M_cr at midspan of an IPE 300 of 6 m between two forks, by the energy method with 12 sine waves.

    The share `of_point` of that moment is from a load at midspan. All loads are on the top flange.
    """
    x, k = (np.arange(1000) + 0.5) * length / 1000, np.arange(1, 13) * np.pi / length
    twist, at, middle = np.sin(np.outer(k, x)), start + x, np.sin(k * (3 - start))
    moment = of_point * np.minimum(at, 6 - at) / 3 + (1 - of_point) * at * (6 - at) / 9
    stiffness = np.diag(210e9 * 126e-9 * k**4 + 80.77e9 * 20.1e-8 * k**2) * length / 2
    bending = (twist * moment**2) @ twist.T * length / 1000 / (210e9 * 604e-8)
    height = 0.15 * (of_point * 4 / 6 * np.outer(middle, middle) + (1 - of_point) * length / 9 * np.eye(12))
    return optimize.brentq(lambda m: np.linalg.eigvalsh(stiffness - m * m * bending - m * height)[0], 0, 1e7)


def test_a_tie_fails_where_k_y_meets_its_load():
    tie = {"type": "tie", "section": "CHS 50x5", "length_m": 3}
    load = 0.47 * 235e-3 * math.pi * 45 * 5
    assert case(tie, [{"kN": load}]).critical_temperatures() == pytest.approx(600, abs=1e-3)
    own = {"fy_MPa": 235, "reduction_table": [[20, 1, 1], [1020, 0, 0]]}
    assert case(tie, [{"kN": load}], steel=own).critical_temperatures() == pytest.approx(550, abs=1e-3)
    assert case(tie, [{"kN": 3 * load}]).resistance().value == 0
    assert case(tie, [{"kN": 0}]).resistance().value == math.inf


@pytest.mark.parametrize(("factors", "radius"), [([1, 1], 5.07), ([1, 0.25], 8.54)])
def test_a_column_buckles_about_its_weaker_axis(factors, radius):
    """HEB 200 has 78.1 cm², and radii of gyration of 8.54 and 5.07 cm."""
    column = case(
        {"type": "column", "section": "HEB 200", "length_m": 4, "buckling_factors": factors}, [{"kN": 1}]
    )
    expected = chi(400 / radius / 93.9 * math.sqrt(0.47 / 0.31)) * 78.1e-4 * 0.47 * 235e6
    assert column.checks(600)["buckling"][1] == pytest.approx(expected, rel=3e-3)


def test_a_utilisation_that_is_not_a_number_is_not_taken_as_safe():
    tie = case({"type": "tie", "section": "CHS 50x5", "length_m": 3}, [{"kN": 50}])
    with pytest.raises(UnsolvedError):
        replace(tie, steel=replace(tie.steel, fy=np.array([math.nan]))).resistance()


def test_a_beams_three_modes():
    """IPE 300 has W_pl 628 cm³, I_z 604 cm⁴, I_t 20.1 cm⁴ and I_w 126,000 cm⁶."""
    member = {"type": "beam", "section": "IPE 300", "length_m": 6, "unbraced_length_m": 3}
    found = case(member, [{"kN_m": 4}, {"kN": 20, "factor": 0.5}]).checks(500)
    plastic = 628e-6 * 0.78 * 235e6
    assert np.ravel(found["bending"]) == pytest.approx([33e3, plastic], rel=2e-3)
    assert np.ravel(found["shear"]) == pytest.approx([17e3, 278.6 * 7.1 * 0.78 * 235 / 3**0.5])
    critical = 0.6 * ritz_critical_moment(3, 1.5, 15 / 33)
    assert found["lateral_torsional"][1] == pytest.approx(
        chi((plastic / critical) ** 0.5) * plastic, rel=0.015
    )


@pytest.mark.parametrize("unbraced", [6, 5.9, 4, 2])
@pytest.mark.parametrize("load", ["kN_m", "kN"])
def test_loads_on_the_top_flange_count_between_braces_too(unbraced, load):
    member = {"type": "beam", "section": "IPE 300", "length_m": 6, "unbraced_length_m": unbraced}
    starts, plastic = np.linspace(max(3 - unbraced, 0), 3 - unbraced / 2, 5), 628e-6 * 235e6
    critical = min(ritz_critical_moment(unbraced, start, load == "kN") for start in starts)
    found = case(member, [{load: 1}]).checks(20)["lateral_torsional"][1]
    # The tabulated C2 of a point load, 0.630, is itself on the safe side of the energy method.
    assert 0.97 < found / (chi((plastic / critical) ** 0.5) * plastic) < 1.005


@pytest.mark.parametrize("factors", [{"effect": 1.5}, {"resistance": 1 / 1.5}])
def test_model_factors_count_in_the_shear_that_weakens_bending(factors):
    """EN 1993-1-5, Eq. 7.1, for 300 kN on 1.5 m at 500 °C."""
    member = {"type": "beam", "section": "IPE 300", "length_m": 1.5, "unbraced_length_m": 0}
    strength = 0.78 * 235
    shear = 150e3 / (278.6 * 7.1 * strength / 3**0.5)
    expected = 112.5e6 / (628.4e3 * strength) + 7.1 * 278.6**2 / 4 / 628.4e3 * (2 * shear - 1) ** 2
    assert case(member, [{"kN": 200}], factors=factors).used(500) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("ipe300_beam", {}),
        ("heb200_column", {"variables.P": {"distribution": "normal", "mean": 1, "cov": 0.5}}),
        ("heb200_column", {"protection.board.conductivity_factor": "P"}),
    ],
)
def test_arrays_give_what_single_samples_give(name, changes):
    study = shipped(name, changes)
    points = study.space.to_physical(2 * np.random.default_rng(1).standard_normal((30, len(study.space))))
    batch, single = Batch.of(study), np.array([Evaluation(study)(point).value for point in points])
    assert np.isnan(single).any() == ("variables.P" in changes)  # a factor below zero is impossible
    batch.margins(points[~np.isnan(single)], 60.0, None)  # the values that it accepts there excuse no others
    assert batch.resistances(points).time == pytest.approx(single, nan_ok=True)
    time = float(np.nanmedian(single)) + 1
    known = ~np.isnan(single)
    assert np.array_equal(batch.margins(points, time, None)[known] <= 0, single[known] <= time)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"member.unbraced_length_m": None}, "write 0 if a slab"),
        ({"member.section": "CHS 168.3x6.3", "member.heated_sides": 3}, "only a flat face"),
        ({"member.section": "CHS 300x3", "member.heated_sides": 4}, "class 4"),
        ({"member.type": "tie", "member.unbraced_length_m": None}, "only axial loads"),
        ({"variables.fy.mean": 276e6}, "Check its unit"),
        ({"steel.grade_MPa": None}, "needs grade_MPa"),
        ({"steel.reduction_table": [[20, 1, 1], [800, 0.1, 0.1]]}, "reach a k_y of 0"),
        ({"steel.reduction_table": [[20, 100, 100], [800, 0, 0]]}, "from 0 to 1.2"),
        ({"critical.characteristic": {"fY": 235}}, 'did you mean "fy"'),
        ({"variables.k_y_scatter": {"distribution": "normal", "mean": 0, "std": 2}}, "defines itself"),
        ({"reliability.target": "RC4"}, '"RC3", or a beta'),
        ({"fire": {"file": "../fire_inputs/hall_two_zone.csv", "basis": "mean"}}, "top_m is missing"),
    ],
)
def test_bad_members_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        shipped("ipe300_beam", changes)


def test_a_short_wide_column_twists_before_it_bends():
    """HEA 300: 112.5 cm², I_y 18,260, I_z 6,310 and I_t 85.2 cm⁴, and I_w 1.2e6 cm⁶."""
    column = case({"type": "column", "section": "HEA 300", "length_m": 1}, [{"kN": 1}])
    twisting = (85.2e-8 / 2.6 + math.pi**2 * 1.2e-6) * 112.5e-4 / 24_570e-8
    assert critical_force(column.section, 1, 1) == pytest.approx(twisting, rel=2e-3)
    assert twisting < 0.92 * math.pi**2 * 6310e-8
