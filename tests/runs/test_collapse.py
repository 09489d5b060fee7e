"""The reliability methods where failure is collapse, and which way a portal falls."""

import math

import numpy as np
import pytest
from scipy import stats
from support import frame
from support_collapse import COLLAPSE
from support_runs import ran
from support_systems import limit_state

import framerel
from framerel.cli.summaries import show_analysis, show_run
from framerel.limit_states.case import Outcome
from framerel.reliability.methods import run_method
from framerel.reliability.settings import Settings
from framerel.reliability.variables import RandomVector
from framerel.runs import jumps, outward
from framerel.runs.evaluations import trace

PLANE = RandomVector({"x": framerel.normal(0, 1), "y": framerel.normal(0, 1)})


def sawtooth(points):
    """A member fails harmlessly at x = 1, and the frame collapses at x = 2.5."""
    x = points[:, 0]
    return np.where(x < 1, (1 - x) ** 2 + 0.01 * (1 - x), 2.5 - x)


def converged_at(distance):
    return run_method("form", lambda points: distance - points[:, 0], PLANE, Settings())


def test_a_root_with_no_collapse_beyond_it_is_no_answer():
    found = jumps._checked(converged_at(1.0), sawtooth, PLANE)
    assert (found.status, found.pf, found.beta) == ("margin_jumps", None, None)
    assert "FORM ended at beta 1.00" in found.warnings[0]
    assert 2.49 < found.unfinished[0].x["x"] < 3.01  # a collapse, to guide the sampling


@pytest.mark.parametrize(
    ("g", "warned"),
    [(lambda p: 2.5 - p[:, 0], False), (lambda p: 2.5 - p[:, 0] + np.sign(2.5 - p[:, 0]), True)],
    ids=["smooth", "step"],
)
def test_a_true_boundary_is_kept_and_a_step_in_it_is_told(g, warned):
    found = jumps._checked(converged_at(2.5), g, PLANE)
    assert found.beta == pytest.approx(2.5, abs=0.01)
    assert (jumps.JUMP in found.warnings) == warned


def test_form_passes_a_harmless_hinge_and_finds_the_collapse():
    changes = COLLAPSE | {
        "variables.q": {"distribution": "lognormal", "mean": 6, "cov": 0.25},
        "fire.duration_min": 20,
    }
    beam = {"ab": {"held_throughout": True, "elements": 4}}
    study = frame(
        {"a": (0, 0, "fixed"), "b": (5, 0, "roller")}, beam, [{"members": "ab", "kN_m": "q"}], changes
    )
    form = limit_state(study).solve("form", 960, Settings(design_points=1), {})
    lighter, heavier = (study.case({"q": share * form.design_point["q"]}) for share in (0.96, 1.04))
    assert heavier.resistance().value < 960 < lighter.resistance().value
    assert lighter.history().details["first_check_min"] < 16  # so the first root was a false one


def test_a_fall_that_was_not_followed_widens_the_interval_and_is_not_dropped():
    def sample(unknown):
        modes = ["collapse_outward"] * 20 + ["collapse"] * unknown + ["collapse_inward"] * (80 - unknown)
        late = [Outcome(900.0, "collapse_outward"), Outcome(math.inf)] * 450
        return outward.counted([Outcome(60.0, mode) for mode in modes] + late, 600.0)

    def exact(count):
        return stats.binomtest(count, 1000).proportion_ci()

    assert (sample(0)["pf"], *sample(0)["ci95"]) == pytest.approx((0.02, *exact(20)))
    assert sample(30)["ci95"] == pytest.approx((exact(20).low, exact(50).high))
    assert (sample(30)["pf"], sample(30)["collapses"]) == (None, {"outward": 20, "inward": 50, "unknown": 30})


@pytest.mark.parametrize("method", ["importance", "subset", "auto"])
def test_weighted_failures_give_the_probability_of_a_part_of_them(method):
    """Failure is x > 2.5, and it is outward if x > 3, where importance sampling draws far too often."""
    settings = Settings(seed=3, budget=20_000, target_cov=0.05)
    found = run_method(method, lambda points: 2.5 - points[:, 0], PLANE, settings)
    share = np.average(found.rare.points[:, 0] > 3, weights=found.rare.weights)
    part = outward.of_share(found, share, share, found.rare.effective)
    assert part["pf"] == pytest.approx(stats.norm.sf(3), rel=0.35)
    assert part["ci95"][0] < part["pf"] < part["ci95"][1] < found.pf


def portal(changes):
    nodes = {"a": (0, 0, "fixed"), "b": (0, 5), "r": (6, 6), "c": (12, 5), "d": (12, 0, "fixed")}
    members = {
        name: {"section": "IPE 300", "held_throughout": True, "elements": 4}
        for name in ("ab", "br", "rc", "dc")
    }
    loads = [{"members": ["br", "rc"], "kN_m": 5.5}, {"nodes": "b", "right_kN": "wind"}]
    wind = {"variables.wind": {"distribution": "uniform", "lower": 25, "upper": 30}}
    return frame(nodes, members, loads, wind | {"fire.duration_min": 25} | changes)


def test_a_portal_that_the_wind_pushes_over_falls_outwards_in_every_account(capsys):
    plan = {"reliability": {"time_min": 20, "methods": ["mcs"], "samples": 3}}
    summary = ran(portal(COLLAPSE | plan | {"flashover.probability": 0.01}))
    assert "copies" not in summary["outward_collapse"]
    found, verdict = summary["outward_collapse"], summary["verdict"]
    assert found["collapses"] == {"outward": 3, "inward": 0, "unknown": 0}
    assert found["ci95"] == pytest.approx([0.025 ** (1 / 3), 1])
    assert found["ci95_total"] == pytest.approx([0.01 * 0.025 ** (1 / 3), 0.01])
    assert (summary["failure"], verdict["failure"]) == ("collapse", "collapse")
    assert "probability of outward collapse by 20 min" in " ".join(verdict["reasons"])
    means = summary["analyses"]["means"]
    times = [each["time_min"] for each in means["failures"]]
    assert (means["collapse_direction"], times) == ("outward", sorted(times))
    show_run(summary)
    said = capsys.readouterr().out
    assert all(part in said for part in ("Failure is collapse", "Outward collapse", "Order at the means"))


def test_outward_collapse_of_any_copy_is_bounded_by_one_and_by_their_sum():
    plan = {"reliability": {"time_min": 1, "methods": ["mcs"], "samples": 10}, "fire.duration_min": 1}
    found = ran(portal(COLLAPSE | plan | {"system": {"copies": 3, "correlation": 0.5}}))["outward_collapse"]
    assert found["copies"] == 3
    assert found["ci95_all_copies"] == pytest.approx([0, 3 * (1 - 0.025 ** (1 / 10))])


def test_a_first_check_has_no_direction_and_says_what_it_is(capsys):
    study = portal({})
    found = framerel.check(study) | trace(study, study.means)
    assert (found["failure"], found["collapse_direction"]) == ("first_check", None)
    show_analysis(found)
    assert "Failure is the first failed check" in capsys.readouterr().out


def test_where_the_median_frame_survives_the_search_of_time_starts_from_a_collapse():
    def harmless_root(points):
        return np.where(points[:, 0] < 1, 1 - points[:, 0], 2.5 - points[:, 0])

    def by_time(points):  # flat until the frame collapses within the fire
        return np.minimum(2.5 - points[:, 0], 1.0)

    found, _ = jumps.checked_form(harmless_root, by_time, PLANE, Settings())
    assert found.beta == pytest.approx(2.5, abs=0.01)
