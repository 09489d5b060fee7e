"""The paper's validation: direct samples of the hall, and three methods against them.

python benchmarks/validation.py [SAMPLES]

It writes results/validation/. Evaluations are kept in runs/, so a broken run goes on from where it stopped.
"""

import json
import shutil
import sys
import time
from pathlib import Path

import pandas as pd
from frames import MODELS
from scaling import study_run

import framerel

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000  # as in the paper
MINUTES = (10, 20, 25, 30, 35, 40, 50)
HALL, RUN, RESULTS = MODELS / "storage_hall.toml", Path("runs/validation"), Path("results/validation")


def main():
    print(f"{SAMPLES} samples on two workers: {study_run(HALL, SAMPLES, 2, RUN)}", flush=True)
    summary = framerel.run(HALL, methods="form,sorm,mcs", samples=SAMPLES, times_min=MINUTES, out=RUN).summary
    rows = []
    for demand in summary["over_time"]:
        started = time.perf_counter()
        learnt = framerel.run(HALL, methods="surrogate", time_min=demand["time_min"]).summary["results"]
        found, direct = demand | learnt, demand["mcs"]
        row = {"time_min": demand["time_min"], "mcs_pf": direct["pf"]}
        row |= dict(zip(("mcs_low", "mcs_high"), direct["ci95"], strict=True))
        for method in ("form", "sorm", "surrogate"):
            pf = found[method]["pf"]
            row |= {f"{method}_status": found[method]["status"], f"{method}_pf": pf}
            row[f"{method}_error_percent"] = None if pf is None else 100 * (pf / direct["pf"] - 1)
        rows.append(row | {"surrogate_seconds": time.perf_counter() - started})
        print(json.dumps(rows[-1]), flush=True)
    RESULTS.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_csv(RESULTS / "errors.csv", index=False, float_format="%.5g")
    for name in ("summary.json", "figures/over_time.png", "figures/sensitivity.png"):
        shutil.copy(RUN / name, RESULTS)


if __name__ == "__main__":
    main()
