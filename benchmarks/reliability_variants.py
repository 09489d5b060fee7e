"""Try `auto` on problems that it was not built on, and measure how often each method's interval holds.

    python benchmarks/reliability_variants.py [PROBLEMS.json] [--seeds N] [--coverage RUNS]

Each problem is also disguised in ways that keep its exact pf. PROBLEMS.json is described in reliability.py.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
from reliability import Benchmark, read_problems
from scipy import integrate, special, stats

from framerel.limit_states.expression import Expression
from framerel.reliability.distributions import exponential, normal
from framerel.reliability.methods import run_method
from framerel.reliability.settings import Settings
from framerel.reliability.variables import RandomVector

tail = stats.norm.sf


def space_of(size, law=None):
    return RandomVector({f"x{i + 1}": law or normal(0, 1) for i in range(size)})


def problem(name, size, g, pf, law=None):
    space = space_of(size, law)
    return Benchmark(name, Expression(g, space.names) if isinstance(g, str) else g, space, float(pf))


def over_normal(f):
    x = np.linspace(-10, 10, 400_001)
    return integrate.trapezoid(f(x) * stats.norm.pdf(x), x)


def bowl(size, weight, offset):
    pf = integrate.quad(lambda q: tail(weight * q + offset) * stats.chi2.pdf(q, size - 1), 0, 3 * size + 50)[
        0
    ]
    return problem(f"bowl in {size}", size, lambda x: weight * (x[:, 1:] ** 2).sum(1) + offset - x[:, 0], pf)


def own_problems():
    """Return problems whose pf is a closed form or a single integral."""
    misleading = "min(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))"
    hyperbolas = 2 / np.pi * integrate.quad(special.k0, 12.5, 60)[0]
    return [
        problem(
            "20 exponentials", 20, lambda x: x.sum(1) - 8.951, stats.gamma.cdf(8.951, 20), exponential(1)
        ),
        problem("four hyperbolas", 2, "12.5 - abs(x1*x2)", hyperbolas),
        problem("misleading slope", 2, misleading, 1 - (1 - tail(4)) * (1 - tail(5))),
        problem("narrow quartic", 2, "2 - x2 + 256*x1**4", over_normal(lambda x: tail(2 + 256 * x**4))),
        problem("waves", 2, "4 - x2 + sin(5*x1)", over_normal(lambda x: tail(4 + np.sin(5 * x)))),
        problem("island", 2, "(x1 - 3)**2 + (x2 - 2)**2 - 0.25", stats.ncx2.cdf(0.25, 2, 13)),
        problem("outside a sphere", 8, lambda x: 40 - (x**2).sum(1), stats.chi2.sf(40, 8)),
        problem("parallel of 5", 5, lambda x: (1.5 - x).max(1), tail(1.5) ** 5),
        problem("series of 10 in 20", 20, lambda x: (4.2 - x[:, :10]).min(1), 1 - (1 - tail(4.2)) ** 10),
        problem("two planes in 60", 60, lambda x: 4 - np.abs(x.sum(1)) / np.sqrt(60), 2 * tail(4)),
        problem("plane at 7.5", 4, "15 - x1 - x2 - x3 - x4", tail(7.5)),
        problem("pass or fail", 3, "where(x1 + x2 > 5, -1, 1)", tail(5 / np.sqrt(2))),
        problem("staircase", 3, lambda x: np.ceil(2 * (4 - x[:, 0])), tail(4)),
        bowl(40, 0.2, -1.0),
        bowl(150, 0.1, -8.0),
    ]


def disguises(base, rng):
    """Yield the problem as it is, and in forms that have the same pf or its complement."""
    size, space = len(base.space), base.space

    def standard(u):
        return base.g(space.to_physical(u))

    turn = stats.ortho_group.rvs(size, random_state=rng)
    padded = stats.ortho_group.rvs(size + 6, random_state=rng)[:, :size]
    centre, scale = 100 * rng.normal(size=size), 10 ** rng.uniform(-3, 3, size)
    moved = RandomVector({f"x{i}": normal(centre[i], scale[i]) for i in range(size)})
    factor = 10 ** rng.uniform(-8, 8)
    yield "as given", base.g, space
    yield "rotated", lambda u: standard(u @ turn), space_of(size)
    yield "shifted, rescaled", lambda x: factor * standard((x - centre) / scale), moved
    yield "g cubed", lambda x: base.g(x) ** 3, space
    yield "6 more variables, rotated", lambda u: standard(u @ padded), space_of(size + 6)
    yield "outcomes swapped", lambda x: 1e-200 - base.g(x), space


def try_auto(problems, seeds):
    errors, refused = defaultdict(list), defaultdict(list)
    for base in problems:
        for seed in range(1, seeds + 1):
            for kind, g, space in disguises(base, np.random.default_rng(seed)):
                result = run_method("auto", g, space, Settings(seed=seed))
                if result.pf is None:
                    refused[kind].append(f"{base.name} ({result.status})")
                    continue
                swapped = kind == "outcomes swapped"
                low, high = sorted(1 - p if swapped else p for p in result.ci95)
                error = tail(-result.beta if swapped else result.beta) / base.pf - 1
                errors[kind].append((abs(error), low <= base.pf <= high, base.name))
    print(
        "| Variant | Answers | Within 10 % | Interval holds | Worst error | No answer |\n" + "|---" * 6 + "|"
    )
    for kind, rows in errors.items():
        worst, within, held = max(rows), sum(row[0] <= 0.1 for row in rows), sum(row[1] for row in rows)
        none = ", ".join(refused[kind]) or "none"
        print(f"| {kind} | {len(rows)} | {within} | {held} | {worst[0]:.1%} ({worst[2]}) | {none} |")


def coverage(runs):
    common = problem("parabola, 0.1", 3, "1 + 0.2*x1**2 - x2", over_normal(lambda x: tail(1 + 0.2 * x**2)))
    rare = problem("parabola, 2e-5", 3, "4 + 0.2*x1**2 - x2", over_normal(lambda x: tail(4 + 0.2 * x**2)))
    two = problem("opposite planes, 5e-4", 10, "3.5 - abs(x1 + x2 + x3 + x4)/2", 2 * tail(3.5))
    text = "min(3.5 - (x1 + x2 + x3 + x4)/2, 7 - x5 - x6 - x7 - x8)"
    apart = problem("two planes at right angles, 5e-4", 10, text, 1 - (1 - tail(3.5)) ** 2)
    kinked = problem("series of 3, 0.2", 6, "1.5 - max(x1, x2, x3)", 1 - (1 - tail(1.5)) ** 3)
    cases = [("mcs", common, {"sampler": s, "samples": 1024}) for s in ("random", "lhs", "sobol")]
    cases += [("mcs", common, {"target_cov": 0.05})]
    cases += [(method, base, {}) for method in ("importance", "subset") for base in (rare, two, apart)]
    cases += [("surrogate", kinked, {"budget": 200})]
    print("| Method | Problem | Settings | Runs | Answers | Interval holds |\n" + "|---" * 6 + "|")
    for method, base, options in cases:
        count = runs // 10 if method == "surrogate" else runs
        results = [run_method(method, base.g, base.space, Settings(seed=i, **options)) for i in range(count)]
        held = [r.ci95[0] <= base.pf <= r.ci95[1] for r in results if r.converged]
        listed = ", ".join(f"{key} {value}" for key, value in options.items()) or "default"
        print(
            f"| {method} | {base.name} | {listed} | {count} | {len(held)} | {np.mean(held):.1%} |", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "problems", nargs="?", type=Path, help="without it, this file's own problems are used"
    )
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--coverage", type=int, metavar="RUNS", help="measure the intervals instead")
    arguments = parser.parse_args()
    if arguments.coverage:
        coverage(arguments.coverage)
    else:
        try_auto(read_problems(arguments.problems) if arguments.problems else own_problems(), arguments.seeds)
