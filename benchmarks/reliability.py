"""Run FORM and `auto` on a file of benchmark problems, with OpenTURNS's FORM beside them.

    python benchmarks/reliability.py PROBLEMS.json

The file is a list of {"name", "g", "pf", "variables": [{"name", "distribution", "mean", "std"}]}.
Exits 1 if FORM fails on more than one, differs from OpenTURNS at the same point, or `auto` is 10 % off.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from framerel.limit_states.expression import Expression
from framerel.reliability.methods import run_method
from framerel.reliability.settings import Settings
from framerel.reliability.variables import BatchFunction, RandomVector
from framerel.study.schema.variables import Variable, random_vector


class Benchmark(NamedTuple):
    name: str
    g: BatchFunction
    space: RandomVector
    pf: float


def read_problems(path):
    problems = []
    for entry in json.loads(path.read_text(encoding="utf-8")):
        space = random_vector({table.pop("name"): Variable(**table) for table in entry["variables"]})
        problems.append(Benchmark(entry["name"], Expression(entry["g"], space.names), space, entry["pf"]))
    return problems


def openturns_form(problem):
    """Return the signed beta and design point at OpenTURNS's defaults (None if it fails), and the calls."""
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    laws = {"normal": ot.Normal, "lognormal": lambda m, s: ot.LogNormalMuSigma(m, s).getDistribution()}
    joint = ot.JointDistribution([laws[law.family](law.mean, law.std) for law in problem.space.marginals])
    calls = []

    def g(points):
        calls.append(len(points))
        return problem.g(np.array(points))[:, None]

    output = ot.CompositeRandomVector(
        ot.PythonFunction(len(problem.space), 1, func_sample=g), ot.RandomVector(joint)
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.FORM(solver, ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0))
    try:
        analysis.run()
    except (RuntimeError, TypeError, ValueError):
        return None, None, sum(calls)
    result = analysis.getResult()
    return result.getGeneralisedReliabilityIndex(), np.array(result.getStandardSpaceDesignPoint()), sum(calls)


def main(path):
    problems = read_problems(path)
    print("| Problem | pf | OpenTURNS beta (calls) | FORM beta (calls) | Points | `auto` error (calls) |")
    print("|---" * 6 + "|")
    converged, peer_converged, gaps, errors, calls = 0, 0, [], [], []
    for problem in problems:
        form = run_method("form", problem.g, problem.space, Settings())
        auto = run_method("auto", problem.g, problem.space, Settings())
        beta, u, peer_calls = openturns_form(problem)
        converged, peer_converged = converged + form.converged, peer_converged + (beta is not None)
        if beta is not None:
            gaps += [abs(p.beta - beta) for p in form.design_points if np.linalg.norm(u - p.u) < 0.2]
        errors.append(np.inf if auto.pf is None else auto.pf / problem.pf - 1)
        calls.append(auto.evaluations)
        theirs = "fails" if beta is None else f"{beta:.4f}"
        ours = form.status if form.beta is None else f"{form.beta:.4f}"
        print(
            f"| {problem.name} | {problem.pf:.3g} | {theirs} ({peer_calls}) | {ours} ({form.evaluations}) "
            f"| {len(form.design_points)} | {errors[-1]:+.1%} ({auto.evaluations}) |"
        )
    gap, error = max(gaps, default=0.0), np.abs(errors).max()
    print(f"\nFORM converged on {converged} of {len(problems)}, OpenTURNS on {peer_converged}.")
    print(f"At the {len(gaps)} points that both found, beta differs by at most {gap:.1e}.")
    print(f"auto: worst error {error:.1%}, at most {max(calls)} evaluations.")
    return int(converged < len(problems) - 1 or gap > 1e-3 or error > 0.1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", type=Path)
    sys.exit(main(parser.parse_args().problems))
