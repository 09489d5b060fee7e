import pytest
from support import FY, W_PL, frame, shipped
from support_design import PAINT, beams, temperature_for, tie

import framerel
from framerel.design.prescriptive import combinations


def prescribed(study):
    return framerel.prescriptive_design(study, jobs=1).summary["prescriptive"]


def test_each_beam_has_its_own_critical_temperature_and_the_table_gives_its_coat():
    summary = framerel.prescriptive_design(beams((0.39, 0.235)), jobs=1).summary
    found = summary["prescriptive"]
    # The spans, and so the moments, grow by the thermal strain of EN 1993-1-2, 3.4.1.1.
    assert [each["critical_temperature_C"] for each in found["members"].values()] == pytest.approx(
        [temperature_for(0.78 * 1.00672), temperature_for(0.47 * 1.00838)], abs=0.3
    )
    # 780 mm of contour on 3800 mm². The table has 0.47 and 0.52 mm at 200 and 220 1/m for 500 °C, and
    # 0.34 and 0.37 mm for 600 °C. The 2 °C less add 0.005 mm at most.
    assert found["members"]["ab"]["section_factor_1_m"] == pytest.approx(780 / 3.8)
    (design,) = found["ratings"]
    assert design["thickness_mm"] == {"ab": 0.49, "cd": 0.35}
    assert design["volume_l"] == pytest.approx(0.78 * 3 * (0.49 + 0.35))
    assert design["iso834"]["t_R_min"] == pytest.approx(30, rel=0.03)
    assert not any("lasts only" in each for each in summary["warnings"])


def test_collapse_limits_every_member_and_members_can_share_a_coat():
    changes = {"design.characteristic": {"R": 0.99}, "analysis.deflection_limit_m": 0.1}
    found = prescribed(beams((0.47, 0.1), changes | {"design.same_thickness": [["ab", "cd"]]}))
    assert found["members"]["cd"]["mode"] == "in_plane_collapse"
    assert 560 < found["members"]["cd"]["critical_temperature_C"] < 602
    assert len(set(found["ratings"][0]["thickness_mm"].values())) == 1


def pushed_column(changes=None):
    """A stout, lightly loaded beam may get hot, and its expansion then bends the column that holds it."""
    nodes = {"a": (0, 3, "pinned"), "b": (9, 3), "c": (9, 0, "fixed")}
    own = {"protection": "paint", "elements": 8}
    members = {
        "ab": own | {"section": "HEB 400", "held_throughout": True},
        "cb": own | {"section": "HEB 200"},
    }
    given = {"protection.paint": PAINT | {"thickness_mm": 1}, "design.ratings_min": [60]}
    given["joints.j"] = {"member": "ab", "node": "b", "stiffness_kNm_rad": 0}
    return frame(nodes, members, [{"nodes": "b", "down_kN": 400}], given | (changes or {}))


def test_temperatures_are_capped_where_uneven_heating_fails_the_design():
    summary = framerel.prescriptive_design(pushed_column(), jobs=1).summary
    (design,), members = summary["prescriptive"]["ratings"], summary["prescriptive"]["members"]
    assert design["temperature_cap_C"] < members["ab"]["critical_temperature_C"] - 100
    assert design["iso834"]["t_R_min"] > 0.95 * 60
    assert any("uneven heating" in each for each in summary["warnings"])


def test_a_design_that_no_cap_mends_is_not_trusted(tmp_path):
    # A slender beam would need more than the thickest coat to stay as cool as the column.
    changes = {"members.ab.section": "IPE 400", "design.thickness_range_mm": [0.2, 0.95]}
    results = framerel.prescriptive_design(pushed_column(changes), jobs=1, out=tmp_path)
    assert (results.summary["status"], results.trustworthy) == ("unconfirmed", False)
    assert "R60 fail their check" in repr(results)
    assert not (tmp_path / "studies").exists()


def test_a_rating_that_the_table_lacks_takes_the_next_one():
    results = framerel.prescriptive_design(beams((0.39, 0.235), {"design.ratings_min": [25]}), jobs=1)
    assert results.summary["prescriptive"]["ratings"][0]["thickness_mm"] == {"ab": 0.49, "cd": 0.35}
    assert sum("entries for R30 are used" in each for each in results.summary["warnings"]) == 1


def test_a_spray_is_sized_by_heating_and_bare_steel_is_recognised():
    found = prescribed(tie(0.47, {"design.ratings_min": [5, 60, 360]}))
    assert found["members"]["tie"]["critical_temperature_C"] == pytest.approx(600, abs=0.1)
    short, hour, long = found["ratings"]
    assert short["thickness_mm"] == {"tie": 0}
    # ECCS: t = 40 (T - 140) (d / lambda V/A)^0.77 in min, which is good to about 10 %.
    assert hour["thickness_mm"]["tie"] == pytest.approx(120 * 200 * (60 / 40 / 460) ** (1 / 0.77), rel=0.1)
    assert 60 <= hour["iso834"]["t_R_min"] < 60.6
    assert long["volume_l"] is None


def test_a_structure_that_fails_cold_gets_no_design():
    results = framerel.prescriptive_design(beams((0.6, 0.1)), jobs=1)
    assert (results.summary["status"], results.summary["prescriptive"]["ratings"]) == ("fails_cold", [])
    assert "fails before it is heated" in repr(results)


def test_each_variable_action_leads_in_turn():
    found, warnings = combinations(shipped())
    assert not warnings
    assert {name: (v["snow"], v["wind"], v["fy"], v["base_joint"]) for name, v in found.items()} == {
        "snow leads": (0.25, 0, 355, 1),
        "wind leads": (0, pytest.approx(0.116), 355, 1),
        "permanent actions alone": (0, 0, 355, 1),
    }
    ((label, values),) = combinations(shipped(changes={"design.leading": "psi2"}))[0].items()
    assert (label, values["snow"], values["equipment"]) == ("quasi-permanent", 0, 0.2)
    assert "means: fy." in combinations(shipped(changes={"design.characteristic.fy": None}))[1][0]


def loaded_beams(loads, design, distribution="normal"):
    """Return two sprayed beams under 10 kN/m, and under `loads`: each a beam, kN/m and a variable."""
    nodes = {"a": (0, 0, "pinned"), "b": (4, 0, "roller"), "c": (0, 2, "pinned"), "d": (4, 2, "roller")}
    member = {"held_throughout": True, "protection": "spray"}
    given = {"protection": tie(0.5).data["protection"], "design": design | {"ratings_min": [60]}}
    given["factors.resistance"] = 0.5
    given |= {f"variables.{n}": {"distribution": distribution, "mean": 1, "std": 0.3} for _, _, n in loads}
    rows = [{"members": name, "kN_m": size, "factor": factor} for name, size, factor in loads]
    return frame(nodes, {"ab": member, "cd": member}, [{"members": ["ab", "cd"], "kN_m": 10}, *rows], given)


def test_an_action_is_left_out_for_the_members_that_it_relieves():
    # Stored goods load one beam and lift the other; the crowd loads both.
    loads = [("ab", 5, "goods"), ("cd", -5, "goods"), (["ab", "cd"], 4, "crowd")]
    psi = {"goods": {"psi1": 0.9, "psi2": 0.8}, "crowd": {"psi1": 0.5, "psi2": 0.3}}
    found = prescribed(loaded_beams(loads, {"characteristic": {"goods": 1, "crowd": 1}, "psi": psi}))
    assert [each["combination"] for each in found["members"].values()] == [
        "crowd leads",
        "crowd leads, without goods",
    ]
    shares = [kN_m * 1e3 * 4**2 / 8 / (0.5 * W_PL * FY) for kN_m in (10 + 4 + 2, 10 + 2)]
    assert [each["critical_temperature_C"] for each in found["members"].values()] == pytest.approx(
        [temperature_for(share) for share in shares], abs=3
    )
    assert 60 <= found["ratings"][0]["iso834"]["t_R_min"] < 61


def test_uplift_saves_no_protection():
    # Gusts have no factors, but their law of maxima shows that they are a variable action.
    loads = [("ab", -1, "wind"), ("cd", -1, "gust")]
    design = {"characteristic": {"wind": 15, "gust": 3}, "psi": {"wind": {"psi1": 0.2, "psi2": 0}}}
    (windy,) = prescribed(loaded_beams(loads, design, "gumbel"))["ratings"]
    (calm,) = prescribed(loaded_beams([], {}))["ratings"]
    assert windy["thickness_mm"] == calm["thickness_mm"]
    assert windy["iso834"]["t_R_min"] == pytest.approx(calm["iso834"]["t_R_min"], rel=1e-3)


def test_too_many_actions_to_combine_in_every_way_are_said():
    names = [f"q{n}" for n in range(8)]
    psi = {name: {"psi1": 0.5, "psi2": 0.3} for name in names}
    study = loaded_beams(
        [("ab", 1, n) for n in names], {"characteristic": dict.fromkeys(names, 1), "psi": psi}
    )
    found, (warning,) = combinations(study)
    assert len(found) == 8 + 8 * 7 + 8 + 1
    assert "8 variable actions" in warning


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("storage_hall", {"design": None}, r"needs characteristic values.*fy = \.\.\."),
        ("storage_hall", {"design.characteristic.snwo": 1}, 'did you mean "snow"'),
        ("storage_hall", {"design.characteristic.snow": None}, "psi.snow has no characteristic"),
        ("storage_hall", {"design.psi.snow.psi2": 0.5}, "psi2 is above psi1"),
        ("storage_hall", {"design.protection": "pant"}, 'did you mean "paint"'),
        ("storage_hall", {"design.same_thickness": [["left_rafter", "roof"]]}, "same_thickness"),
        ("storage_hall", {"design.thickness_range_mm": [3, 1]}, "must rise"),
        ("ipe300_beam", {}, r"add a \[protection.NAME\] table"),
        ("truss_24m", {}, "for frames and members"),
    ],
)
def test_refusals_leave_no_folder(name, changes, message, tmp_path):
    with pytest.raises(framerel.InputError, match=message):
        framerel.prescriptive_design(shipped(name, changes), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_design_is_not_saved_beside_an_input_file_that_it_did_not_use(tmp_path):
    study = framerel.load_study(framerel.example("storage_hall", tmp_path))
    with (tmp_path / "fire_inputs/hall_two_zone.csv").open("a") as file:
        file.write("\n")
    with pytest.raises(framerel.InputError, match=r"hall_two_zone\.csv has changed"):
        framerel.prescriptive_design(study, out=tmp_path / "out")


def test_a_building_is_sized_for_its_burning_storey_and_says_so():
    room = {"floor_area_m2": 60, "enclosure_area_m2": 235, "height_m": 3.6, "opening_area_m2": 8}
    room |= {"opening_height_m": 1.6, "lining_absorptivity_J_m2s05K": 1160, "transition": "continuous"}
    sizes = {"storeys": 2, "storey_m": 3.6, "bays": 2, "bay_m": 5, "spacing_m": 5, "on_fire": {"storey": 2}}
    members = {"columns": {"section": "HEB 200"}, "beams": {"section": "IPE 300", "joints": "rigid"}}
    study = {
        "kind": "frame",
        "steel": {"fy_MPa": 355},
        "fire": {"curve": "parametric", "basis": "mean", "parametric": room | {"fire_load_MJ_m2": "q"}},
        "variables": {"q": {"distribution": "gumbel", "mean": 420, "cov": 0.3}},
        "building": sizes | members | {"loads": {"floor_kN_m2": 3}},
        "protection": tie(0.4).data["protection"],
        "design": {"ratings_min": [30]},  # q needs no characteristic value, as the furnace takes its place
    }
    results = framerel.prescriptive_design(study, jobs=1)
    assert not any("characteristic" in warning for warning in results.summary["warnings"])
    assert "The building has 2 more compartments" in results.summary["verdict"]["reasons"][-1]
    # Five members are too many for the columns of a page.
    mm = results.table("thickness").loc[30, "beam_2_1_mm"]
    assert results.table("thickness_by_member").loc["beam_2_1", "R30"] == f"{mm:.2f}"
