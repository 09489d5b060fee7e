"""`gradient = true` and a spray's scatter, in every kind of study."""

import math

import numpy as np
import pytest
from support import frame, shipped
from support_plates import DURATION, graded

import framerel
from framerel.errors import InputError
from framerel.heating.plates import PLATES
from framerel.limit_states.frame.steps import follow
from framerel.runs.batches import Batch
from framerel.steel.material import k_y
from framerel.structure.unyielded import UnyieldedModel

SLAB = {"gradient": True, "slab_mm": 130}
SPRAY = {"type": "spray", "thickness_mm": 12, "scatter": "khorasani"}


def member(kind, keys, load, **more):
    data = {"kind": "member", "fire": {"curve": "iso834", "basis": "mean"}, "steel": {"fy_MPa": 355}}
    return framerel.load_study(data | {"member": {"type": kind, **keys}, "loads": [load]} | more)


def life(study):
    return study.case(study.means).resistance().value


def at_failure(study, name):
    history = study.case(study.means).history()
    return [
        np.interp(history.resistance.value, history.time, history.steel[f"{name}.{plate}"])
        for plate in PLATES
    ]


def test_a_tie_fails_when_its_plates_together_yield():
    plates = {"web_depth_mm": 180, "web_thickness_mm": 6, "flange_width_mm": 100, "flange_thickness_mm": 12}
    theta = at_failure(member("tie", {"plates": plates, "length_m": 3, **SLAB}, {"kN": 500}), "tie")
    assert theta[0] < theta[2] - 100
    assert 0.355 * k_y(theta) @ [1200, 1080, 1200] == pytest.approx(500, rel=2e-3)


@pytest.mark.parametrize("name", ["ab", "ba"])
def test_a_beam_lasts_as_long_as_a_member_and_as_a_frame(name):
    keys = {"section": "IPE 300", **SLAB}
    alone = member("beam", keys | {"length_m": 4, "unbraced_length_m": 0}, {"kN_m": 50})
    nodes, loads = {"a": (0, 0, "pinned"), "b": (4, 0, "roller")}, [{"members": name, "kN_m": 50}]
    framed = frame(
        nodes, {name: keys | {"held_throughout": True}}, loads, {"analysis.classification": "standard"}
    )
    assert life(framed) == pytest.approx(life(alone), rel=0.01)
    assert at_failure(framed, name) == pytest.approx(at_failure(alone, "beam"), abs=5)


@pytest.mark.parametrize("length", [3, 8])
def test_a_bowing_strut_is_on_the_safe_side_of_a_frames_analysis(length):
    keys = {"section": "HEB 200", "protection": "spray", **SLAB}
    spray, load = {"spray": SPRAY}, 600 if length == 3 else 400
    alone = member(
        "column", keys | {"length_m": length, "buckling_factors": [1, 0.01]}, {"kN": load}, protection=spray
    )
    nodes = {"a": (0, 0, "pinned"), "b": (0, length, "side_roller")}
    lives = [
        life(
            frame(
                nodes,
                {"ab": keys | {"held_throughout": True}},
                [{"nodes": "b", "down_kN": load}],
                {"protection": spray, "imperfections": {"sway": 0, "bow": 0.001, "reverse": reverse}},
            )
        )
        for reverse in ([], ["ab"])
    ]
    assert 0.75 * min(lives) < life(alone) < min(lives)


def test_a_truss_bar_is_the_same_strut():
    keys = {"section": "HEA 200", **SLAB}
    nodes = {"a": {"x_m": 0, "y_m": 0, "support": "pinned"}, "b": {"x_m": 5, "y_m": 0, "support": "roller"}}
    data = {
        "kind": "truss",
        "fire": {"curve": "iso834", "basis": "mean"},
        "steel": {"fy_MPa": 355},
        "nodes": nodes,
    }
    data |= {
        "groups": {"all": keys | {"bars": {"ab": ["a", "b"]}}},
        "loads": [{"nodes": "b", "right_kN": -200}],
    }
    truss, alone = framerel.load_study(data), member("column", keys | {"length_m": 5}, {"kN": 200})
    assert life(truss) == pytest.approx(life(alone), abs=1.0)
    assert at_failure(truss, "ab") == pytest.approx(at_failure(alone, "column"), abs=1.0)


def test_both_solvers_agree_once_the_plates_have_yielded():
    nodes = {"a": (0, 0, "fixed"), "b": (4, 0, "roller")}
    studies = (
        frame(nodes, {"ba": {}}, [{"members": "ba", "kN_m": 10}], reference=each) for each in (False, True)
    )
    default, reference = (
        follow(graded(study, (150, 400, 500)).structure, DURATION).states[-1] for study in studies
    )
    assert default.forces[-1, 2] == pytest.approx(reference.forces[-1, 2], rel=0.03)
    assert default.displacement[:, 1].min() == pytest.approx(reference.displacement[:, 1].min(), rel=0.03)


def test_a_hot_web_yields_with_no_load_at_all():
    study = frame({"a": (0, 0, "pinned"), "b": (4, 0, "roller")}, {"ab": {}})
    # At 100 °C the web has 106 MPa, and at 300 °C it would have 349 MPa against a limit of 223 MPa.
    for web, elastic in ((100, True), (300, False)):
        analysis = graded(study, (20, web, 20)).structure.start()
        while analysis.states[-1].time < DURATION and not analysis.ending:
            analysis.advance(DURATION)
        assert isinstance(analysis.model, UnyieldedModel) == elastic


def test_a_batch_gives_each_samples_own_answer():
    changes = {
        "member.gradient": True,
        "member.slab_mm": 130,
        "member.protection": "spray",
        "protection.spray": SPRAY,
    }
    study = shipped("ipe300_beam", changes | {"fire.duration_min": 180})
    points = study.space.to_physical(np.random.default_rng(0).standard_normal((6, len(study.space))))
    points[3:, -3:] = 0.0
    cases = [study.case(study.space.named(point)) for point in points]
    lives = [case.resistance().value for case in cases]
    assert Batch.of(study).resistances(points).time == pytest.approx(lives)
    assert [case.margin(time).value for case, time in zip(cases, lives, strict=True)] == pytest.approx(
        [0] * 6, abs=1e-4
    )
    history = cases[0].history()
    assert cases[0].critical_temperatures().item() == pytest.approx(
        history.details["steel_at_failure_C"], abs=0.2
    )


def test_a_sprays_scatter_is_the_published_one():
    study = shipped("ipe300_beam", {"member.protection": "spray", "protection.spray": SPRAY})
    names = [f"spray_{what}_scatter" for what in ("conductivity", "density", "specific_heat")]
    assert set(names) <= set(study.variables)
    layer = study.case(study.means | dict(zip(names, (1.0, -2.0, 0.5), strict=True))).parts[0].protection
    assert dict(layer.conductivity)[600] == pytest.approx(math.exp(-2.72 + 1.134 - 0.0702 + 0.209))
    assert layer.heat_capacity == pytest.approx(
        245.3 * math.exp(-0.244) * (1700 - 511.0 * math.exp(0.1065)), rel=1e-3
    )
    assert "Gernay" in study.model().describe(study.files)["protection spray"]
    own = SPRAY | {"conductivity_W_mK": 0.1, "density_kg_m3": 500, "specific_heat_J_kgK": 1000}
    study = shipped("ipe300_beam", {"member.protection": "spray", "protection.spray": own})
    layer = study.case(study.means | {names[0]: 2.0}).parts[0].protection
    assert (layer.conductivity, layer.heat_capacity) == pytest.approx((0.1 * math.exp(0.418), 5e5))


def test_a_sprays_scatter_reaches_a_frames_members_and_joints():
    study = shipped(
        "storage_hall_iso834",
        {"protection.spray": SPRAY, "portal.members": {"left_rafter": {"protection": "spray"}}},
    )
    usual, worse = (study.case(study.means | {"spray_conductivity_scatter": z}).heating for z in (0.0, 2.0))
    sprayed = [getattr(part.protection, "water", None) == 0 for part in usual.parts]
    assert list(worse.steel[180] > usual.steel[180] + 10) == sprayed


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"section": "CHS 168.3x8", "heated_sides": 4}, "needs flanges and a web"),
        ({"axis": "weak"}, "bow out of the plane"),
        ({"kappa_1": 0.7}, "kappa_1 stands for the cooler top flange"),
        ({"heated_sides": 4, "slab_mm": 100}, "a slab shields the top flange"),
    ],
)
def test_what_a_gradient_cannot_honour_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        _ = shipped(
            "ipe300_beam", {f"member.{key}": value for key, value in (changes | {"gradient": True}).items()}
        ).warnings


def test_a_slab_and_moisture_without_a_gradient_are_warned_of():
    changes = {
        "member.slab_mm": 130,
        "member.protection": "spray",
        "protection.spray": SPRAY | {"moisture_percent": 5},
    }
    assert len([each for each in shipped("ipe300_beam", changes).warnings if "takes up no heat" in each]) == 2
    assert not shipped("ipe300_beam", changes | {"member.gradient": True}).warnings


@pytest.mark.parametrize(("name", "failure"), [("ipe300_beam", "collapse"), ("truss_24m", "first_check")])
def test_a_kind_refuses_the_other_meaning_of_failure(name, failure):
    assert shipped(name).model().failure != failure
    with pytest.raises(InputError, match="delete failure"):
        shipped(name, {"analysis.failure": failure}).model()


def test_a_thick_board_heats_a_member_to_failure_after_the_fire_is_out(tmp_path):
    (tmp_path / "gas.csv").write_text("time (min),gas (C)\n0,20\n1,1100\n40,1100\n41,20\n")
    board = {"type": "board", "thickness_mm": 30, "conductivity_W_mK": 0.2}
    more = {
        "fire": {"file": str(tmp_path / "gas.csv"), "basis": "mean"},
        "protection": {"board": board | {"density_kg_m3": 800, "specific_heat_J_kgK": 1000}},
    }
    plates = {"web_depth_mm": 180, "web_thickness_mm": 6, "flange_width_mm": 100, "flange_thickness_mm": 6}
    keys = {"plates": plates, "length_m": 3, "protection": "board", "gradient": True}
    study = member("tie", keys, {"kN": 1}, **more)
    heating = study.case(study.means).heating
    strength = 0.355 * np.array([600, 1080, 600]) @ k_y(heating.plates[..., 0])
    at_burnout = strength[heating.time <= 41 * 60].min()
    assert strength.min() < 0.9 * at_burnout
    load = (strength.min() + at_burnout) / 2
    study = member("tie", keys, {"kN": load}, **more)
    assert life(study) == pytest.approx(heating.time[(strength < load).argmax()], abs=15)
    assert study.case(study.means).margin(math.inf).value < 0
