"""What framerel relies on in OpenSeesPy, so that a new release cannot change it unseen."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from support import INERTIA, E, frame, ramped, shipped, state_at

from framerel.limit_states.frame.steps import follow
from framerel.structure import analysis, opensees
from framerel.structure.script import write_script
from framerel.structure.steels import OverlayModel


def test_the_thermal_steel_takes_absolute_temperatures():
    # At 600 °C k_E is 0.31; were the material 20 °C too cold or hot, it would be 0.368 or 0.274.
    cantilever = {"a": (0, 0, "fixed"), "b": (2, 0)}
    bent = state_at(
        frame(cantilever, {"ab": {}}, [{"nodes": "b", "anticlockwise_kNm": 5}], reference=True), 600
    )
    assert bent.displacement[1, 2] == pytest.approx(5e3 * 2 / (0.31 * E * INERTIA), rel=2e-3)


def test_a_model_that_is_used_again_forgets_the_last_sample():
    study = shipped()
    samples = [
        study.means | change for change in ({}, {"resistance_model": 3.0}, {"snow": 9.0}, {"fy": 300.0})
    ]

    def fresh(values):
        opensees.new_model(None)
        return study.case(values).resistance()

    expected = [fresh(values) for values in samples]
    assert [study.case(values).resistance() for values in samples[::-1]][::-1] == expected


def test_the_unyielded_model_is_the_overlay(monkeypatch):
    study = shipped()
    structure = study.case(study.means).structure
    quick = follow.__wrapped__(structure, 1800.0).states[-1]
    monkeypatch.setattr(analysis.UnyieldedModel, "is_valid", lambda *_: False)
    full = follow.__wrapped__(structure, 1800.0).states[-1]
    assert isinstance(opensees.current_owner(), OverlayModel)
    assert quick.forces == pytest.approx(full.forces, abs=5)  # N and Nm, of up to 170 kNm


def test_the_elastic_beams_have_the_forces_that_opensees_finds():
    study = shipped()
    hall = study.case(study.means | {"snow": 0.6}).structure.start()
    for time in (600.0, 1200.0):
        hall.advance(time)
        assert isinstance(model := hall.model, analysis.UnyieldedBeams)
        assert hall.states[-1].forces == pytest.approx(model.forces(), abs=1e-3)
        assert hall.states[-1].spring_moments == pytest.approx(model.spring_moments(), abs=1e-3)


def test_every_state_is_in_equilibrium():
    # A stale stress, or a spring whose origin has moved, would break statics or the spring's law.
    study = shipped()
    structure = study.case(study.means).structure
    mesh, path = structure.mesh, follow(structure, 3600.0)
    assert path.ending.reason == "collapse"
    for state in path.states:
        on_nodes = np.bincount(mesh.ends.ravel(), state.forces[:, 1:].ravel())
        assert on_nodes[mesh.springs[:, 1]] == pytest.approx(-state.spring_moments, abs=5)
    cold = path.states[0]
    turn = np.diff(cold.displacement[mesh.springs, 2]).ravel()
    assert cold.spring_moments == pytest.approx(turn * [1e7, 1e7, 2e8, 2e8, 6e7], rel=1e-6)


def test_a_failed_solution_does_not_spoil_the_next():
    # The second failure comes in the first iteration, after which OpenSees' load factor would be NaN.
    nodes = {"a": (0, 0, "pinned"), "b": (0, 10, "side_roller")}
    column = frame(nodes, {"ab": {}}, [{"nodes": "b", "down_kN": 100}], {"imperfections.bow": 1e-4})
    model = ramped(column, 100).structure.start().model
    moved = model.displacements()
    model.heat(np.full(10, 1000.0), np.empty(0))
    assert not model.solve(1.0)
    assert not model.solve(1.0)
    model.heat(np.full(10, 20.0), np.empty(0))
    model.place(moved)
    assert model.solve(1.0)
    assert model.displacements() == pytest.approx(moved, abs=1e-7)


def test_no_convergence_is_not_taken_for_collapse(monkeypatch):
    # Real OpenSees, held to a tolerance that it cannot meet, on a frame that is far from failure.
    monkeypatch.setattr("framerel.structure.model._UNBALANCE", 1e-18)
    study = shipped()
    case = study.case(study.means | {"snow": 0.123})
    for outcome in (case.resistance(), case.margin(1800.0)):
        assert math.isnan(outcome.value)
        assert "no evidence of collapse" in outcome.note


@pytest.mark.parametrize("resistance", [1.0, 3.0])
def test_the_script_repeats_the_analysis_alone(tmp_path, resistance):
    study = shipped()
    case = study.case(study.means | {"resistance_model": resistance})
    (tmp_path / "hall.py").write_text(write_script('A """ title \\', case.resistance), encoding="utf-8")
    last = abs(opensees.load().nodeDisp(3)[1])
    assert "import framerel" not in (tmp_path / "hall.py").read_text(encoding="utf-8")
    done = subprocess.run(
        [sys.executable, tmp_path / "hall.py"], capture_output=True, text=True, check=True, env=os.environ
    )
    printed = [float(line.split()[-2]) for line in done.stdout.splitlines()]
    assert printed[0] == pytest.approx(abs(state_at_start(case)).max(), abs=1e-8)
    assert printed[-1] >= last - 1e-8


def state_at_start(case):
    return case.structure.start().states[0].displacement[:, :2]
