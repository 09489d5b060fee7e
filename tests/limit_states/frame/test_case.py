import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm, qmc
from support import AREA, CHECKS, FY, INERTIA, W_PL, E, failure, frame, ramped, shipped

from framerel.errors import UnsolvedError
from framerel.limit_states.frame.checks import Response
from framerel.structure.bracing import Shortcuts

HALL = shipped()
SPAN = {"a": (0, 0, "pinned"), "b": (4, 0, "roller")}


def samples(count, seed):
    points = HALL.space.to_physical(norm.ppf(qmc.LatinHypercube(13, seed=seed).random(count)))
    return [dict(zip(HALL.means, point, strict=True)) for point in points.tolist()]


def t_R(values, study=HALL):
    return study.case(HALL.means | values).resistance().value


def chi(slenderness):
    phi = 0.5 * (1 + 0.65 * math.sqrt(235e6 / FY) * slenderness + slenderness**2)
    return 1 / (phi + math.sqrt(phi**2 - slenderness**2))


I_Z = (2 * 0.01 * 0.1**3 + 0.18 * 0.01**3) / 12
N_CR = math.pi**2 * 0.31 * E * I_Z / 4**2  # at 600 °C, over 4 m
M_CR = N_CR * math.sqrt(0.19**2 / 4 + 0.31 * E / 2.6 * (0.39 * 0.01**3 / 3) / N_CR)


def test_a_column_fails_at_its_buckling_resistance_in_fire():
    squash = 0.47 * AREA * FY
    load = [{"nodes": "b", "right_kN": -chi(math.sqrt(squash / N_CR)) * squash / 1e3}]
    theta, outcome = failure(frame(SPAN, {"ab": {}}, load))
    assert (theta, outcome.mode) == (pytest.approx(600, abs=0.1), "out_of_plane")


def test_a_beam_fails_at_its_lateral_torsional_resistance_in_fire():
    hinge = 0.47 * W_PL * FY
    moment = chi(math.sqrt(hinge / M_CR)) * hinge / 1e3
    loads = [{"nodes": "a", "anticlockwise_kNm": -moment}, {"nodes": "b", "anticlockwise_kNm": moment}]
    theta, outcome = failure(frame(SPAN, {"ab": {}}, loads))
    assert (theta, outcome.mode) == (pytest.approx(600, abs=0.1), "out_of_plane")


def test_axial_force_and_moment_combine_by_dunkerley():
    axial, moment = 5e3, 5e3
    loads = [{"nodes": "a", "anticlockwise_kNm": -5}, {"nodes": "b", "anticlockwise_kNm": 5, "right_kN": -5}]
    case = ramped(frame(SPAN, {"ab": {}}, loads), 600)
    peak = moment / math.cos(2 * math.sqrt(axial / (0.31 * E * 2.293e-5)))  # the secant formula
    ultimate = peak / (0.47 * W_PL * FY)
    expected = ultimate / chi(math.sqrt((axial / N_CR + peak / M_CR) / ultimate))
    assert math.exp(-case.margin(case.structure.duration).value) == pytest.approx(expected, rel=0.003)


def test_the_history_gives_each_members_forces():
    load = 8 * 0.47 * W_PL * FY / 4**2
    loads = [{"members": "ab", "kN_m": load / 1e3}, {"nodes": "b", "right_kN": -2}]
    case = frame(SPAN, {"ab": {"held_throughout": True}}, loads, {"factors.effect": 1.5}).case({})
    cold, hot = case.history().details["members"]["ab"].values()
    assert cold["moment_kNm"] == pytest.approx(load * 4**2 / 8e3, rel=0.005)
    assert cold["axial_kN"] == pytest.approx(-2, abs=0.1)
    assert (cold["utilisation"], cold["mode"]) == (pytest.approx(1.5 * 0.47, rel=0.005), "cross_section")
    assert (hot["utilisation"], hot["time_min"]) == pytest.approx(
        (1, case.resistance().value / 60), rel=0.002
    )


def test_a_short_girder_fails_in_shear():
    plates = {"web_depth_mm": 700, "web_thickness_mm": 4, "flange_width_mm": 300, "flange_thickness_mm": 30}
    slenderness = 700 / (86.4 * 4 * math.sqrt(235e6 / FY)) * math.sqrt(0.47 / 0.31)
    shear = 0.83 / slenderness * 0.47 * FY * 0.7 * 0.004 / math.sqrt(3)
    theta, outcome = failure(
        frame(SPAN, {"ab": {"plates": plates}}, [{"members": "ab", "kN_m": shear / 2e3}])
    )
    assert (theta, outcome.mode) == (pytest.approx(600, abs=0.2), "web_shear")


def test_failure_before_heating_and_no_failure_are_ordinary():
    for snow, mode in ((2.0, "out_of_plane"), (30.0, "in_plane_collapse")):
        case = HALL.case(HALL.means | {"snow": snow})
        assert (case.resistance().value, case.resistance().mode) == (0, mode)
        assert -math.inf < case.margin(1800.0).value < 0
        assert case.history().resistance.value == 0
    mild = HALL.case(HALL.means | {"steel_temperature": 0.1})
    assert mild.resistance().value == math.inf
    assert 0 < mild.margin(7200.0).value < 1


def test_steel_at_1200_degrees_has_failed():
    theta, outcome = failure(frame({"a": (0, 0, "fixed"), "b": (2, 0, "slider")}, {"ab": {}}))
    assert (theta, outcome.mode) == (pytest.approx(1200), "steel_at_1200_C")
    assert 0 < t_R({"steel_temperature": 30.0}) < 300


def test_the_margin_changes_sign_at_t_R():
    for values in [*samples(12, 1), HALL.means | {"resistance_model": 3.0}]:
        case = HALL.case(values)
        if 0 < (found := case.resistance().value) < math.inf:
            assert case.margin(found - 5).value > 0 > case.margin(found + 5).value


def test_the_margin_is_that_of_the_worst_mode():
    case = HALL.case(HALL.means)
    margins = {mode: case.margin(1200.0, mode).value for mode in case.modes}
    assert len(set(margins.values())) == len(case.modes) == 5
    assert case.margin(1200.0).value == min(margins.values()) == margins["out_of_plane"]


@pytest.mark.parametrize("name", ["snow", "equipment", "effect_model", "steel_temperature"])
def test_more_load_or_heat_never_lengthens_t_R(name):
    for values in samples(12, 2):
        assert t_R(values | {name: abs(values[name]) * 1.1}) <= t_R(values)


def test_more_coating_never_shortens_t_R():
    coats = HALL.data["protection"]
    thicker = shipped(changes={f"protection.{n}.thickness_mm": 1.1 * coats[n]["thickness_mm"] for n in coats})
    pairs = [(t_R(values), t_R(values, thicker)) for values in samples(12, 3)]
    assert all(thin < thick or thin == thick in (0, math.inf) for thin, thick in pairs)


def test_a_mirrored_frame_gives_the_mirrored_answer():
    members = {
        "left_column": {"modulus_factor": "right_column_modulus"},
        "left_rafter": {"modulus_factor": "right_rafter_modulus"},
        "right_rafter": {"modulus_factor": "left_rafter_modulus"},
    }
    mirror = shipped(changes={"portal.loads.wind_coefficients": [-0.3, 0, 0, 0.7], "portal.members": members})
    for values in samples(10, 4):
        one, other = (study.case(values).resistance() for study in (HALL, mirror))
        assert other.value == pytest.approx(one.value, abs=0.1)
        # A collapse at the ridge belongs to both rafters.
        mirrored = re.sub("left|right", lambda side: "left" if side[0] == "right" else "right", one.member)
        assert other.member == mirrored or one.mode == other.mode == "in_plane_collapse"


def test_t_R_and_the_margin_are_smooth_at_forms_step():
    # Slopes over the step of 0.02 must agree with those over a step a quarter as long.
    for direction in np.eye(13)[[0, 2, 3, 9, 12]]:
        steps = np.array([-0.02, 0.02, -0.005, 0.005])
        points = HALL.space.to_physical(np.outer(steps, direction)).tolist()
        cases = [HALL.case(dict(zip(HALL.means, point, strict=True))) for point in points]
        for values in (
            [math.log(c.resistance().value) for c in cases],
            [c.margin(1800.0).value for c in cases],
        ):
            wide, narrow = np.diff(values)[::2] / np.diff(steps)[::2]
            assert wide == pytest.approx(narrow, abs=0.002)


def test_long_steps_agree_with_short_ones():
    fine = shipped(changes={"analysis.max_step_C": 15})
    for values in [*samples(8, 5), HALL.means | {"resistance_model": 2.0}]:
        assert t_R(values) == pytest.approx(t_R(values, fine), abs=2)


@pytest.mark.parametrize("values", [{}, {"resistance_model": 3.0, "steel_temperature": 2.0}])
def test_the_reference_solver_agrees(values):
    default, reference = (
        shipped(reference=flag).case(HALL.means | values).resistance() for flag in (False, True)
    )
    assert reference.mode == default.mode
    assert default.value == pytest.approx(reference.value, rel=0.01)


def test_a_portal_and_the_same_frame_listed_are_one_case():
    listed = HALL.model().layout.model_dump(exclude_defaults=True)
    assert shipped(changes={"portal": None, **listed}).case(HALL.means) == HALL.case(HALL.means)


def test_in_two_zones_the_feet_of_the_columns_stay_cooler():
    history = HALL.case(HALL.means).history()
    at = np.searchsorted(history.time, 600)
    assert history.gas["coolest gas"][at] < history.gas["hottest gas"][at] - 100
    assert history.steel["left_base"][at] < history.steel["ridge"][at] - 30


def test_an_imperfection_in_the_kinder_direction_is_reported():
    loads = [{"nodes": "b", "right_kN": -300}, {"members": "ab", "kN_m": 2}]

    def warnings(reverse):
        changes = {"imperfections": {"bow": 0.004, "reverse": reverse}}
        return frame(SPAN, {"ab": {"held_throughout": True}}, loads, changes).case({}).history().warnings

    assert not warnings([])
    assert 'remove "ab"' in warnings(["ab"])[0]


HELD = {"held_throughout": True, "elements": 12}
COLUMN = {"a": (0, 0, "pinned"), "b": (0, 8, "side_roller")}


def column(members, nodes=COLUMN, load=300, **factors):
    changes = {"imperfections.bow": 0.004, "factors": {"self_weight": 0, **factors}}
    return failure(frame(nodes, members, [{"nodes": "b", "down_kN": load}], changes))


@pytest.mark.parametrize("upper", ["mb", "bm"])
def test_splitting_a_column_keeps_its_bow(upper):
    half = HELD | {"elements": 6}
    assert column({"am": half, upper: half}, COLUMN | {"m": (0, 4)})[0] == pytest.approx(
        column({"ab": HELD})[0], abs=0.2
    )


@pytest.mark.parametrize("held", [False, True])
def test_splitting_a_beam_adds_no_brace_and_keeps_the_deflection_limit(held):
    def beam(nodes, names, elements):
        members = {name: {"held_throughout": held, "elements": elements} for name in names}
        return failure(frame(SPAN | nodes, members, [{"members": names, "kN_m": 8}]))[0]

    pieces = beam({"c": (1, 0), "d": (2, 0), "e": (3, 0)}, ["ac", "dc", "de", "eb"], 4)
    assert pieces == pytest.approx(beam({}, ["ab"], 16), abs=0.2)


@pytest.mark.parametrize("right", ["mb", "bm"])
def test_a_beam_gets_no_credit_for_hanging_however_it_is_listed(right):
    nodes = {"a": (0, 4, "pinned"), "m": (3, 4), "b": (6, 4), "c": (6, 0, "fixed")}
    members = {name: {"held_throughout": True} for name in ("am", right)}
    members["cb"] = {"section": "HEB 200", "exposed": False, "held_throughout": True}
    load = [{"members": ["am", right], "kN_m": 8 * 0.47 * W_PL * FY / 6**2 / 1e3}]
    hinge = {"joints.j": {"member": right, "node": "b", "stiffness_kNm_rad": 0}}
    theta, outcome = failure(frame(nodes, members, load, hinge))
    assert (theta, outcome.mode) == (pytest.approx(600, abs=5), "cross_section")
    assert failure(frame(nodes, members, load, hinge | {"analysis.catenary": True}))[0] > 650


def test_model_factors_on_the_loads_reach_in_plane_collapse():
    theta, outcome = column({"ab": HELD}, resistance=1.25, act_on="loads")
    assert (theta, outcome.mode) == (pytest.approx(column({"ab": HELD}, load=240)[0]), "in_plane_collapse")
    assert column({"ab": HELD}, resistance=1.25)[0] == pytest.approx(column({"ab": HELD})[0], abs=0.2)


def test_failure_by_restrained_expansion_is_pointed_out():
    fixed = {"a": (0, 0, "fixed"), "b": (4, 0, "fixed")}
    (warning,) = frame(fixed, {"ab": {}}, [{"members": "ab", "kN_m": 1}]).case({}).history().warnings
    assert "expansion is restrained" in warning


def test_a_utilisation_that_is_not_a_number_is_not_taken_as_safe():
    case = HALL.case(HALL.means)
    broken = replace(case, settings=replace(case.settings, modulus_factors=(math.nan,) * 4))
    with pytest.raises(UnsolvedError):
        broken.resistance()


@pytest.mark.parametrize("exposed", [True, False])
@pytest.mark.parametrize("bow", [0, 1e-6, 1e-4])
def test_a_straight_column_beyond_its_euler_load_never_stands(bow, exposed):
    # It is in equilibrium, but not a stable one. With the checks off, only the solver can tell.
    load = {"nodes": "b", "down_kN": 1.5e-3 * math.pi**2 * E * INERTIA / 12**2}
    nodes = {"a": (0, 0, "pinned"), "b": (0, 12, "side_roller")}
    changes = {"imperfections.bow": bow, "analysis.skip": CHECKS}
    case = frame(nodes, {"ab": {"exposed": exposed}}, [load], changes).case({})
    assert not case.resistance().value > 0
    assert not case.margin(1.0).value > 0


def test_a_failure_just_after_ignition_is_not_read_off_a_long_step():
    # The frame is used to 99.7 % when cold, so the first thermal thrust fails it.
    cold = math.exp(-HALL.case(HALL.means).margin(1e-3).value)
    values = {"effect_model": 0.997 / cold}
    assert 0 < t_R(values) == pytest.approx(t_R(values, shipped(reference=True)), abs=2)


@pytest.mark.parametrize("values", samples(3, 7))
def test_rows_that_borrow_a_buckling_mode_agree_with_those_that_find_their_own(values):
    case = HALL.case(values)
    analysis, when = case.structure.start(), case.structure.temperatures.when
    for thermal_load in (150, 300):
        analysis.advance(float(when(thermal_load)))
    before, last = analysis.states[-2:]
    loads = last.thermal_load - np.array([12.0, 6.0, 3.0])
    near = Response.along(before, last, when(loads), loads)
    own, borrowed = (
        case.checks(Response.of([last]).followed_by(near, choice)).by_mode["out_of_plane"]
        for choice in (Shortcuts(), Shortcuts(borrowing=3))
    )
    assert borrowed == pytest.approx(own, rel=1e-4)
