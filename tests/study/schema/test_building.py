"""A [building] is the frame that a user would list by hand, with its fire in the right place."""

import numpy as np
import pytest
from support import MODELS, changed

from framerel.errors import InputError
from framerel.study.schema.files import InputFiles
from framerel.study.study import make_study

REST = {
    "kind": "frame",
    "steel": {"fy_MPa": 355},
    "fire": {"curve": "iso834", "basis": "mean"},
}
OFFICE = REST | {
    "building": {
        "storeys": 3,
        "storey_m": [4.2, 3.6, 3.6],
        "bays": 3,
        "bay_m": [6, 7.5, 5],
        "spacing_m": 6,
        "base": "fixed",
        "on_fire": [{"storey": 2, "bay": 2}],
        "columns": {"section": ["HEB 260", "HEB 240", "HEB 200"]},
        "beams": {"section": "IPE 450", "joints": "rigid"},
        "loads": {"floor_kN_m2": 4, "imposed_kN_m2": 1},
    }
}
BRACED = {
    "building.beams.joints": "pinned",
    "building.braces.section": "HEA 140",
    "building.braces.bays": [2],
}
PLUME = {"x_m": 9, "ceiling_m": 3.6, "diameter_m": 3, "heat_release_kW_m2": 500, "fire_load_MJ_m2": 900}
LOCALISED = {"fire.curve": "localised", "fire.localised": PLUME}


def study(changes=None, data=OFFICE):
    return make_study("office.toml", changed(data, changes or {}), InputFiles(MODELS))


def listed(*, braced):
    """The same office, part by part."""
    xs, ys, sizes = (0, 6, 13.5, 18.5), (-4.2, 0, 3.6, 7.2), (260, 240, 200)
    nodes = {
        f"n{i}{j}": {"x_m": x, "y_m": y, "support": "free" if i else "fixed"}
        for i, y in enumerate(ys)
        for j, x in enumerate(xs)
    }
    slab = {"section": "IPE 450", "heated_sides": 3, "held_throughout": True}
    members = {}
    for i, size in enumerate(sizes):
        for j in range(4):
            members[f"c{i}{j}"] = {"start": f"n{i}{j}", "end": f"n{i + 1}{j}", "section": f"HEB {size}"}
        for j in range(3):
            members[f"b{i}{j}"] = {"start": f"n{i + 1}{j}", "end": f"n{i + 1}{j + 1}", **slab}
        if braced:
            members[f"d{i}"] = {"start": f"n{i}1", "end": f"n{i + 1}2", "section": "HEA 140"}
    for name, member in members.items():
        member["exposed"] = name in ("c11", "c12", "b11", "d1")
    joints = {
        f"{name}{end}": {"member": name, "node": member[end], "stiffness_kNm_rad": 0}
        for name, member in members.items()
        for end in ("start", "end")
        if braced and name[0] != "c"
    }
    loads = [{"members": [name for name in members if name[0] == "b"], "kN_m": 30}]
    return study(data=REST | {"nodes": nodes, "members": members, "joints": joints, "loads": loads})


def exposed(changes):
    return {name for name, member in study(changes).model().layout.members.items() if member.exposed}


@pytest.mark.parametrize("braced", [False, True])
def test_it_lasts_as_long_as_the_listed_frame(braced):
    ours, theirs = (
        each.case({}).resistance() for each in (study(BRACED if braced else {}), listed(braced=braced))
    )
    assert 0 < ours.value < 3600
    assert (ours.value, ours.mode) == (pytest.approx(theirs.value, rel=1e-6), theirs.mode)


def test_the_fire_heats_what_bounds_its_compartment():
    crossed = BRACED | {"building.braces.pattern": "x"}
    assert exposed(crossed) == {"column_2_2", "column_2_3", "beam_2_2", "brace_2_2", "reverse_brace_2_2"}
    wide = {"building.compartments": [[1], [2, 3]]}
    assert exposed(wide) == {"column_2_2", "column_2_3", "column_2_4", "beam_2_2", "beam_2_3"}
    assert len(exposed({"building.on_fire": {"storey": 3}})) == 7
    outside = {"building.edge_columns": {"section": "HEB 200", "exposed": False}}
    assert exposed(wide | outside) == exposed(wide) - {"column_2_4"}


def test_each_compartment_can_be_set_on_fire_by_one_key():
    wide = {"building.compartments": [[1], [2, 3]]}
    every = study(wide).model().building.all_compartments()
    assert [each.name for each in every[:3]] == [
        "storey 1, bay 1",
        "storey 1, bays 2 to 3",
        "storey 2, bay 1",
    ]
    for each in every:
        assert study(wide | {"building.on_fire": each.on_fire}).model().building.burning() == (each,)


def test_one_member_may_differ_whatever_was_built_before():
    assert "beam_1_1" not in exposed({"building.members.beam_1_1": {}})
    assert "beam_1_1" in exposed({"building.members.beam_1_1": {"exposed": True}})
    own = {"building.members.beam_2_2": {"section": "IPE 500", "restraints": [0.5]}}
    beam = study(own).model().layout.members["beam_2_2"]
    assert (beam.section, beam.held_throughout, beam.heated_sides) == ("IPE 500", False, 3)


def test_the_loads_add_up():
    loads = {"floor_kN_m2": 4, "imposed_kN_m2": 1, "roof_kN_m2": 2, "snow_kN_m2": 0.5, "wind_kN_m2": 0.2}
    nodal = study({"building.loads": loads, "factors.self_weight": 0}).case({}).structure.lumped.nodal
    # The lower half of the ground storey's walls bears on the foundations.
    expected = 0.2 * 1.3 * 6 * (11.4 - 2.1), -(5 + 5 + 2.4) * 6 * 18.5
    assert nodal.sum(axis=0)[:2] / 1e3 == pytest.approx(expected)


def test_a_fire_with_a_place_heats_an_upper_storey_as_it_does_the_lowest():
    def gas(storey):
        case = study(
            LOCALISED | {"building.storey_m": 3.6, "building.on_fire": {"storey": storey, "bay": 2}}
        ).case({})
        on = case.structure.mesh.elements_of
        return np.hstack([case.heating.gas[:60, on[f"{kind}_{storey}_2"]] for kind in ("column", "beam")])

    assert gas(1).max() > 300
    assert gas(3) == pytest.approx(gas(1))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"building.storey_m": [4, 3]}, "storey_m has 2 entries and storeys is 3"),
        ({"building.columns.section": ["HEB 200"] * 2}, "columns.section has 2 entries"),
        ({"building.on_fire": {"storey": 4}}, "on_fire names storey 4, but storeys is 3"),
        ({"building.on_fire": []}, "on_fire.*at least 1"),
        (BRACED | {"building.braces.bays": 5}, "braces.bays names bay 5"),
        ({"building.compartments": [[1, 3], [2]]}, "bays 1 to 3 once each and in order"),
        (
            {"building.beams.joints": "pinned", "building.base": "pinned"},
            r"mechanism.*add \[building.braces\]",
        ),
        ({"building.beams.joints": "bolted"}, 'beams.joints is "bolted"; it must be "pinned"'),
        ({"building.members.beam_4_1": {}}, 'building.members is "beam_4_1", but there is no such member'),
        ({"building.beams.section": None}, "building.beams: it needs one of section"),
        ({"building.storey_m": 3600}, "column_1_1 is 3600 m long"),
        ({"nodes.a": {"x_m": 0, "y_m": 0}}, r"both \[building\] and its own nodes"),
        (LOCALISED | {"fire.localised": PLUME | {"x_m": 3}}, "x_m is 3, outside .* from x = 6 to 13.5 m"),
        (LOCALISED | {"fire.localised": PLUME | {"ceiling_m": 7.8}}, "ceiling_m is 7.8, but .* 3.6 m high"),
        (LOCALISED | {"building.on_fire": [{"storey": 1}, {"storey": 2}]}, "several storeys"),
    ],
)
def test_what_cannot_be_built_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        study(changes)


def test_a_hot_layer_measured_from_the_ground_is_doubted(tmp_path):
    def warned(ceiling):
        rows = f"0,20,20,{ceiling}\n600,700,60,{ceiling - 2}\n3600,800,80,{ceiling - 2}\n"
        path = tmp_path / f"zones_{ceiling}.csv"
        path.write_text("Time (s),Upper layer (C),Lower layer (C),Interface height (m)\n" + rows)
        return any(
            "own floor" in each for each in study({"fire": {"file": str(path), "basis": "mean"}}).warnings
        )

    assert (warned(3.4), warned(7.8)) == (False, True)
