"""The warning that frames stand only by the order of two failures, or by a damped jolt."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from support import frame
from support_collapse import COLLAPSE, HELD, hinges
from support_runs import ran

import framerel
from framerel.execution.progress import Progress
from framerel.reliability.variables import RandomVector
from framerel.runs.close_calls import close_calls

PLANE = RandomVector({"x": framerel.normal(0, 1), "y": framerel.normal(0, 1)})
X = stats.norm.ppf((np.arange(400) + 0.5) / 400)


def strut(least, most, more=None):
    """A hot strut pushes on a cantilever, which stands if the strut's joint of 100 kN breaks first."""
    nodes = {"a": (0, 0, "pinned"), "b": (2, 0), "c": (4, 0, "fixed")}
    members = {"ab": HELD | {"elements": 2}, "cb": HELD | {"elements": 2, "exposed": False}}
    changes = {
        "joints.root": {"member": "cb", "node": "c", "compression_kN": "root"},
        "variables.root": {"distribution": "uniform", "lower": least, "upper": most},
        "fire.duration_min": 3,
        "reliability": {"time_min": 3, "methods": ["mcs"], "samples": 24},
    }
    changes |= COLLAPSE | hinges(("ab", "b"), compression_kN=100) | (more or {})
    return frame(nodes, members, [{"nodes": "b", "down_kN": 10}], changes)


def is_warned(summary):
    return any("sampled frames that stand" in warning for warning in summary["warnings"])


def tried(margin, resistance, design_point=()):
    wary = SimpleNamespace(
        study=SimpleNamespace(space=PLANE),
        progress=Progress(),
        margin=lambda time, mode: lambda points: margin(points[:, 0]),
    )
    return close_calls(wary, np.c_[X, 0 * X], resistance, 60, design_point)


@pytest.mark.parametrize(
    ("least", "most", "pf", "warned"), [(96, 104, 0.5, True), (40, 160, 0.5, False), (101, 102, None, True)]
)
def test_a_sample_whose_frames_stand_only_by_the_order_of_two_failures_is_warned_of(least, most, pf, warned):
    summary = ran(strut(least, most))
    assert summary["results"]["mcs"]["pf"] == (pf and pytest.approx(pf, abs=0.15))
    assert is_warned(summary) == warned
    assert summary["close_calls"]["tried"] == 24 - summary["results"]["mcs"]["failures"]


def test_the_other_tasks_warn_too():
    study = strut(96, 104, {"flashover": {"probability": 0.1}, "reliability.samples": 12})
    assert is_warned(framerel.annual_risk(study, jobs=1).summary)
    found = framerel.fragility(study, "root", [90, 102], samples=1, jobs=1).summary
    assert found["close_calls"] == {"value": 102, "tried": 1, "collapsed": 1, "unresolved": 0}
    assert is_warned(found)


@pytest.mark.parametrize(("upper", "warned"), [(0.0, True), (-1.0, False)])
def test_close_calls_far_from_any_collapse_are_weighed_up_to_the_whole_sample(upper, warned):
    """A tenth of the frames collapse. In the warier analysis, so do those with x from -1 to `upper`."""
    counts, found = tried(lambda x: np.maximum(-1 - x, x - upper), np.where(X > 1.2816, 0, np.inf))
    assert counts["tried"] == 50
    assert bool(found) == bool(counts["collapsed"]) == warned
    if warned:
        estimate = float(found[0].partition("from 0.1 to roughly ")[2][:4])
        assert estimate == pytest.approx(0.1 + 0.3413, abs=0.03)  # the parts hold 0.028 each


@pytest.mark.parametrize(("wary_beta", "warned"), [(3.7, True), (3.9, False)])
def test_a_collapse_too_rare_for_the_sample_is_tried_short_of_its_design_point(wary_beta, warned):
    _, found = tried(lambda x: wary_beta - x, np.full(400, np.inf), (4.0, 0.0))
    assert ["short of the design point" in each for each in found] == [True] * warned


def test_a_warier_analysis_with_no_answer_is_told_from_a_collapse():
    counts, (warning,) = tried(lambda x: np.nan * x, np.full(400, np.inf))
    assert counts == {"tried": 30, "collapsed": 0, "unresolved": 30}
    assert "30 whose analysis is then unresolved" in warning


def test_nothing_is_tried_where_every_frame_collapses():
    assert tried(None, np.zeros(400)) == ({"tried": 0, "collapsed": 0, "unresolved": 0}, [])
