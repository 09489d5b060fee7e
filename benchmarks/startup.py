"""CPU time of `framerel check` of the hall in this checkout and in another one, by turns.

python benchmarks/startup.py OTHER_CHECKOUT

Both check the other checkout's hall. They start from compiled bytecode, as an installed package does.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROUNDS = 9


def seconds(checkout, study, cache):
    given = {"PYTHONPATH": checkout, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
    environment = os.environ | given | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "framerel", "check", study]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    checkouts = [str(Path(__file__).resolve().parents[1]), str(Path(sys.argv[1]).resolve())]
    hall = f"{checkouts[1]}/models/storage_hall.toml"
    with tempfile.TemporaryDirectory() as cache:
        _, *rounds = ([seconds(each, hall, cache) for each in checkouts] for _ in range(1 + ROUNDS))
    ours, theirs = (statistics.median(each) for each in zip(*rounds, strict=True))
    ratio = statistics.median(a / b for a, b in rounds)  # within each round, as a machine's speed drifts
    print(f"check: {ours:.2f} s here against {theirs:.2f} s, or {ratio:.2f}")
