"""The collapse analysis on ordinary buildings: its cost, its robustness, and what its settings move.

    python benchmarks/collapse.py cost [BUILDING ...]
    python benchmarks/collapse.py dynamics [BUILDING ...]
    python benchmarks/collapse.py elements [BUILDING ...]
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
OTHERS = {
    "a tenth of the damping": replace(USUAL, damping=USUAL.damping / 10),
    "four times the damping": replace(USUAL, damping=4 * USUAL.damping),
    "a quarter of the step": replace(USUAL, travel=USUAL.travel / 4, jolt=USUAL.jolt / 4),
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


def dynamics(name, options):
    return compared(name, options, {label: partial(replace, dynamics=each) for label, each in OTHERS.items()})


def elements(name, options):
    def unspared(each):
        frame = each.structure.frame
        members = tuple(replace(member, elements=max(member.elements, 10)) for member in frame.members)
        return replace(each, structure=replace(each.structure, frame=replace(frame, members=members)))

    return compared(name, options, {"ten elements far from the fire too": unspared})


def compared(name, options, changes):
    """Compare samples with twice the scatter, so that the offices fall too."""
    study, lines = building(name), []
    cases = [case(study, point) for point in points(study, options.samples or 20, spread=2.0)]
    usual = [each.resistance() for each in cases]
    for label, changed in changes.items():
        pairs = [(a, changed(each).resistance()) for a, each in zip(usual, cases, strict=True)]
        gaps = [abs(b.value / a.value - 1) for a, b in pairs if 0 < a.value < math.inf and b.value < math.inf]
        changed = sum(a.mode != b.mode for a, b in pairs)
        lines.append(
            f"{label}: t_R moves by {max(gaps, default=0):.2%} at most in {len(gaps)} collapses; {changed} "
            "change their fate or direction"
        )
    return "\n  ".join(["", *lines])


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
    jobs = {job.__name__: job for job in (cost, dynamics, elements, robustness)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("names", nargs="*", metavar="BUILDING", help=", ".join(BUILDINGS))
    parser.add_argument("--samples", type=int)
    parser.add_argument("--keep", type=Path, default=Path("collapse_samples"))
    given = parser.parse_args()
    for each in given.names or BUILDINGS:
        print(f"{each}: {jobs[given.job](each, given)}", flush=True)
