"""Frames whose failure is collapse. The closed forms are in tests/validation."""

import math
import subprocess
import sys

import numpy as np
import pytest
from support import FY, W_PL, descent, failure, frame, ramped, shipped
from support_collapse import COLLAPSE, HELD, hinges, portal

from framerel.errors import InputError
from framerel.limit_states.frame.damage import LOSES_WEB
from framerel.structure import motion
from framerel.structure.script import write_script

SIMPLE = {"a": (0, 0, "pinned"), "b": (4, 0, "roller")}
LINE = [{"members": "ab", "kN_m": 15}]


@pytest.mark.parametrize("keys", [{}, {"section": "HEA 300", **HELD}], ids=["out of plane", "local"])
def test_a_determinate_beam_that_buckles_collapses_at_its_first_check(keys):
    first, last = (failure(frame(SIMPLE, {"ab": keys}, LINE, changes)) for changes in ({}, COLLAPSE))
    assert last[0] == pytest.approx(first[0], abs=1e-9)
    assert (last[1].mode, last[1].member) == ("collapse", "ab")


def test_a_short_cantilever_falls_though_a_long_span_sets_the_deflection_limit():
    nodes = {"a": (0, 3, "fixed"), "b": (1.2, 3), "e": (10, 0, "pinned"), "f": (30, 0, "roller")}
    members, loads = {"ab": HELD, "ef": HELD | {"exposed": False}}, [{"nodes": "b", "down_kN": 20}]
    study = frame(nodes, members, loads, COLLAPSE | {"analysis.catenary": True})
    plastic = np.interp(-24e3 / (FY * W_PL), [-0.47, -0.23], [600, 700])
    assert failure(study)[0] == pytest.approx(plastic, abs=15)


def test_the_history_lists_the_failures_in_order_and_draws_the_fall():
    details = ramped(portal("fixed", {"exposed": False}), 1100).history().details
    times = [each["time_min"] for each in details["failures"]]
    assert times == sorted(times)
    assert (details["failures"][0]["effect"], times[0]) == (
        LOSES_WEB,
        pytest.approx(details["first_check_min"]),
    )
    ridge = [shape["displacement"]["bc"][-1][1] for shape in details["shapes"]]
    assert len(ridge) >= 4
    assert ridge == sorted(ridge, reverse=True)
    assert ridge[-1] < -1


def test_random_portals_collapse_no_sooner_than_their_first_check_and_sooner_under_more_load():
    rng = np.random.default_rng(15)
    for _ in range(5):
        base, wind, roof = str(rng.choice(["fixed", "pinned"])), rng.uniform(-8, 8), rng.uniform(2, 7)
        first, light, heavy = (
            ramped(portal(base, {}, wind=more * wind, roof=more * roof, changes=changes), 1100)
            for more, changes in ((1, {"analysis.failure": "first_check"}), (1, {}), (1.3, {}))
        )
        time = light.resistance().value
        assert first.resistance().value - 2 <= time < math.inf
        assert 0 <= heavy.resistance().value < time
        assert light.margin(0.97 * time).value > 0 > light.margin(1.03 * time).value


def test_a_frame_that_cannot_carry_its_load_collapses_before_heating():
    nodes, loads = (
        {"a": (0, 0, "fixed"), "b": (0, 8)},
        [{"nodes": "b", "down_kN": 250}],
    )  # Euler's load is 186 kN
    case = ramped(frame(nodes, {"ab": HELD}, loads, COLLAPSE | {"imperfections.sway": 0.005}), 500)
    assert case.resistance().value == 0
    assert case.margin(600).value < 0
    assert case.margin(0).value < 0


def test_a_fall_that_does_not_converge_is_unresolved_and_no_number(monkeypatch):
    monkeypatch.setattr(motion, "_MAX_SOLUTIONS", 3)
    case = ramped(frame(SIMPLE, {"ab": {}}, LINE, COLLAPSE), 1000)
    assert math.isnan(case.resistance().value)
    assert "did not converge" in case.resistance().note
    assert math.isnan(case.margin(case.duration).value)


def test_a_collapse_leaves_nothing_behind_for_the_next_sample():
    hall = shipped()
    before = hall.case(hall.means).resistance()
    fallen = shipped(changes=COLLAPSE).case(hall.means).resistance()
    assert fallen.value >= before.value
    assert hall.case(hall.means).resistance() == before


@pytest.mark.parametrize(
    ("changes", "reference", "message"),
    [
        ({"analysis.failure": "fall"}, False, "analysis.failure.*collapse"),
        (COLLAPSE, True, "reference solver.*analysis.failure=first_check"),
        ({"joints.j": {"member": "ab", "node": "a"}}, False, "joints.j.*needs stiffness_kNm_rad"),
        (hinges(("ab", "a"), tension_kN=-5), False, "joints.ab_a.tension_kN.*above 0"),
    ],
)
def test_bad_input_names_the_place_and_the_mend(changes, reference, message):
    with pytest.raises(InputError, match=message):
        frame(SIMPLE, {"ab": {}}, LINE, changes, reference=reference)


def test_the_script_repeats_a_fall(tmp_path):
    case = ramped(frame(SIMPLE, {"ab": {"elements": 4}}, LINE, COLLAPSE), 1000)
    (tmp_path / "fall.py").write_text(write_script("A fall", case.resistance), encoding="utf-8")
    done = subprocess.run([sys.executable, tmp_path / "fall.py"], capture_output=True, text=True, check=True)
    last = done.stdout.splitlines()[-1]
    assert last.startswith("in motion")
    assert float(last.split()[-2]) == pytest.approx(
        np.abs(descent(case).states[-1].displacement[:, :2]).max()
    )
