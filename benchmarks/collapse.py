"""The collapse analysis on ordinary buildings: its cost, its robustness, and what its settings move.

    python benchmarks/collapse.py cost [BUILDING ...]
    python benchmarks/collapse.py settings [BUILDING ...]
    python benchmarks/collapse.py robustness [BUILDING ...] --samples 1000 --keep FOLDER

A BUILDING may also be a frame's study file.
`robustness` takes hours. It keeps each sample in FOLDER as it goes, and so goes on where it was stopped.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import argparse
import json
import math
import resource
import time
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from buildings import BUILDINGS, building
from frames import case, hall, points

from framerel.structure.motion import Dynamics

USUAL = Dynamics()
DEMAND = 90  # min


def moving(dynamics):
    return partial(replace, dynamics=dynamics)


def unspared(each):
    frame = each.structure.frame
    members = tuple(replace(member, elements=max(member.elements, 10)) for member in frame.members)
    return replace(each, structure=replace(each.structure, frame=replace(frame, members=members)))


OTHERS = {
    "a quarter of the step": moving(USUAL.scaled(step=1 / 4)),
    "every jolt followed": moving(replace(USUAL, overshoot=math.inf)),
    "a tenth of the damping": moving(USUAL.scaled(damping=1 / 10)),
    "four times the damping": moving(USUAL.scaled(damping=4)),
    "ten elements far from the fire too": unspared,
}


def timed(study, point):
    started = time.process_time()
    outcome = case(study, point).resistance()
    return outcome, time.process_time() - started


def cost(name, options):
    """Time each sample by turns with ten of the hall."""
    study, unit, count = building(name), hall(), options.samples or 20
    seconds = [
        (timed(study, point)[1], np.mean([timed(unit, each)[1] for each in of_hall]))
        for point, of_hall in zip(
            points(study, count), np.split(points(unit, 10 * count), count), strict=True
        )
    ]
    own, one = np.array(seconds).T
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    ratios = (
        f"{own.mean() / one.mean():.0f} times the hall's {1e3 * one.mean():.0f} ms, the slowest "
        f"{own.max() / one.mean():.0f}"
    )
    return f"{own.mean():.2f} s, {ratios}; {peak:.0f} MB so far"


def settings(name, options):
    """Analyse the same samples with other damping, steps and elements."""
    study = building(name)
    cases = [case(study, point) for point in points(study, options.samples or 100)]
    usual = [each.resistance() for each in cases]
    lines = [f"as usual: {collapses(usual)}"]
    for label, changed in OTHERS.items():
        other = [changed(each).resistance() for each in cases]
        pairs = list(zip(usual, other, strict=True))
        gaps = [abs(b.value / a.value - 1) for a, b in pairs if 0 < a.value < math.inf and b.value < math.inf]
        lines.append(
            f"{label}: {collapses(other)}; t_R moves by over 2 % in {sum(gap > 0.02 for gap in gaps)} of "
            f"{len(gaps)}, and by {max(gaps, default=0):.2%} at most; "
            f"{sum(a.mode != b.mode for a, b in pairs)} change their fate or direction"
        )
    return "\n  ".join(["", *lines])


def collapses(outcomes):
    times = np.array([each.value for each in outcomes])
    return (
        f"{(times <= 60 * DEMAND).sum()} collapse by {DEMAND} min, {np.isfinite(times).sum()} in all, "
        f"{np.isnan(times).sum()} unresolved"
    )


def robustness(name, options):
    study, path = building(name), options.keep / f"{Path(name).stem}.jsonl"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    rows = [json.loads(line) for line in path.read_text().splitlines()]
    with path.open("a") as kept:
        for point in points(study, 1000)[len(rows) : options.samples]:
            outcome, seconds = timed(study, point)
            rows.append(
                [
                    outcome.value,
                    outcome.mode or ("unresolved" if math.isnan(outcome.value) else "stands"),
                    seconds,
                ]
            )
            print(json.dumps(rows[-1]), file=kept, flush=True)
    _, modes, seconds = zip(*rows, strict=True)
    return (
        f"{len(rows)} samples, {dict(Counter(modes))}; {np.mean(seconds):.2f} s each, the slowest "
        f"{max(seconds):.1f} s"
    )


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (cost, settings, robustness)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("names", nargs="*", metavar="BUILDING", help=", ".join(BUILDINGS))
    parser.add_argument("--samples", type=int)
    parser.add_argument("--keep", type=Path, default=Path("collapse_samples"))
    given = parser.parse_args()
    for each in given.names or BUILDINGS:
        print(f"{each}: {jobs[given.job](each, given)}", flush=True)
