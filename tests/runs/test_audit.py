"""Each simplification that can err on the unsafe side is named in the result where it matters."""

import math

import pytest
from support import MODELS, frame, shipped

from framerel.runs import audit

BEAM = {"a": (0, 0, "pinned"), "b": (8, 0, "roller")}
HELD = {"section": "IPE 300", "held_throughout": True}
SPRAY = {"type": "spray", "density_kg_m3": 300, "specific_heat_J_kgK": 1200, "conductivity_W_mK": 0.12}
ROOM = {
    "floor_area_m2": 100,
    "enclosure_area_m2": 344,
    "height_m": 3.6,
    "opening_area_m2": 20,
    "opening_height_m": 1.6,
    "fire_load_MJ_m2": 500,
    "lining_absorptivity_J_m2s05K": 1000,
}


def said(study, values=None):
    values = study.means | (values or {})
    history = study.case(values).history()
    return " ".join([*history.warnings, *audit.doubts(study, values, history)])


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.toml")), ids=lambda path: path.stem)
def test_the_examples_raise_no_doubt_at_their_means(path):
    study = shipped(path.stem)
    assert not (study.in_fire and said(study))


def test_uplift_that_is_counted_on_in_every_fire():
    wind = {"variables.wind": {"distribution": "gumbel", "mean": 3, "cov": 0.35}, "reliability.time_min": 10}
    for sense, warned in ((-1, True), (1, False)):
        loads = [{"members": "ab", "kN_m": 8}, {"members": "ab", "kN_m": sense, "factor": "wind"}]
        assert ("The load wind helps" in said(frame(BEAM, {"ab": HELD}, loads, wind))) == warned


def test_steel_below_a_hot_layer(tmp_path):
    rows = (
        "time (min),hot layer (C),cold layer (C),interface height (m)\n0,20,20,3\n5,900,100,2\n60,900,100,2\n"
    )
    (tmp_path / "gas.csv").write_text(rows, encoding="utf-8")
    fire = {"fire": {"file": str(tmp_path / "gas.csv"), "basis": "mean"}}
    assert "does not fail, but fails at" in said(
        frame(BEAM, {"ab": HELD}, [{"members": "ab", "kN_m": 12}], fire)
    )


def test_a_plume_between_the_middles_of_two_elements():
    plume = {"x_m": 4, "ceiling_m": 8, "diameter_m": 0.8, "heat_release_kW_m2": 2000, "fire_load_MJ_m2": 9000}
    fire = {"fire": {"curve": "localised", "basis": "mean", "localised": plume}}
    nodes = {"a": (0, 1, "pinned"), "b": (8, 1, "roller")}
    coarse = frame(nodes, {"ab": HELD | {"elements": 6}}, [{"members": "ab", "kN_m": 12}], fire)
    assert "with twice the elements" in said(coarse)


def test_a_restrained_beam_pulls_on_its_joints_as_it_cools():
    changes = {"fire": {"curve": "parametric", "basis": "mean", "parametric": ROOM}}
    changes["protection.spray"] = SPRAY | {"thickness_mm": 12}
    changes["analysis.skip"] = ["cross_section"]
    nodes, beam = {"a": (0, 0, "fixed"), "b": (3, 0, "fixed")}, HELD | {"protection": "spray"}
    assert "joints are not checked in tension" in said(frame(nodes, {"ab": beam}, [], changes))


def test_a_joint_that_turns_further_than_bolts_can():
    joint = {"member": "ab", "node": "a", "stiffness_kNm_rad": 1e4, "resistance_kNm": 5}
    nodes = {"a": (0, 0, "fixed"), "b": (14, 0, "roller")}
    study = frame(nodes, {"ab": HELD}, [{"members": "ab", "kN_m": 5}], {"joints.j": joint})
    assert "The joint j yields and turns" in said(study)


def test_steel_that_stays_hot_for_hours_creeps():
    (name,) = shipped("heb200_column").data["protection"]
    changes = {f"protection.{name}.thickness_mm": 90, "fire.duration_min": 1000}
    assert "the creep of heating" in said(shipped("heb200_column", changes))


def test_a_fire_that_leaves_its_range_away_from_the_means():
    study = shipped("storage_hall_parametric")
    assert "opening factor is 0.0055" in said(study, {"opening_loss": 0.9})


@pytest.mark.parametrize(("load", "warned"), [(0.75, True), (0.2, False)])
def test_a_truss_that_outlives_a_bar_only_if_the_loss_is_slow(load, warned):
    """A bare strut stands beside two cold ones that cannot buckle, and alone carry 1.2 times its area."""
    nodes = {n: {"x_m": x, "y_m": 3, "support": "pinned"} for n, x in zip("ABC", (-4, 0, 4), strict=True)}
    cold = {"section": "CHS 50x5", "exposed": False, "bars": {"left": ["A", "D"], "right": ["C", "D"]}}
    hot = {"section": "CHS 50x5", "buckling_factors": [0.28, 0.28], "bars": {"middle": ["B", "D"]}}
    changes = {
        "nodes": nodes | {"D": {"x_m": 0, "y_m": 0}},
        "groups": {"hot": hot, "cold": cold | {"buckling_factors": [0.01, 0.01]}},
        "loads": [{"nodes": "D", "down_kN": -1.2 * load * math.pi * 45 * 5 * 0.275}],
        "analysis.thermal_forces": False,
        "fire.duration_min": 60,
    }
    assert ("If the loss is sudden" in said(shipped("truss_x_braced_bare", changes))) == warned


@pytest.mark.parametrize("length", [11.0, 25.0])
def test_a_class_4_strut_has_the_code_resistance_in_its_plane(length):
    plates = {"web_depth_mm": 500, "web_thickness_mm": 4, "flange_width_mm": 250, "flange_thickness_mm": 7}
    column = {"type": "column", "length_m": length, "buckling_factors": [1, 0.01], "plates": plates}
    plain = {"variables": None, "critical": None, "factors": None, "steel": {"fy_MPa": 355}, "member": column}
    force = shipped("ipe300_beam", plain | {"loads": [{"kN": 1}]}).case({}).checks(300)["buckling"][1].item()
    nodes = {"a": (0, 0, "pinned"), "b": (0, length, "side_roller")}
    strut = frame(
        nodes, {"ab": {"plates": plates, "held_throughout": True}}, [{"nodes": "b", "down_kN": force / 1e3}]
    )
    assert strut.case({}).history().details["steel_at_failure_C"] == pytest.approx(300, abs=2)


def test_a_collapse_that_factors_on_the_checks_cannot_reach():
    """The sway load of this slender flagpole is 0.85 of its Euler load, and its section is hardly used."""
    euler = math.pi**2 * 210e9 * 1943e-8 / 24**2 / 1e3
    changes = {"variables.F": {"distribution": "normal", "mean": 1, "std": 0.1}, "factors.effect": "F"}
    changes |= {"reliability.time_min": 1, "fire.duration_min": 2, "imperfections.sway": 1e-4}
    nodes, loads = {"a": (0, 0, "fixed"), "b": (0, 12)}, [{"nodes": "b", "down_kN": 0.85 * euler}]
    pole = {"ab": {"section": "IPE 200", "held_throughout": True}}
    assert 'act_on = "loads"' in said(frame(nodes, pole, loads, changes))
    assert "act_on" not in said(frame(nodes, pole, loads, changes | {"factors.act_on": "loads"}))
