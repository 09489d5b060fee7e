"""CPU time of one evaluation in this checkout and in another one, by turns and on the same samples.

python benchmarks/against.py OTHER_CHECKOUT [STUDY ...]

By default the study is the other checkout's hall. Both follow its fire for 120 min.
"""

import os
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import numpy as np

ROUNDS, BATCHES, SAMPLES = 3, 30, 10  # a worker takes samples in batches too


def serve(path):
    """Answer each batch's number on standard input with its CPU time."""
    from framerel.study.schema.files import InputFiles
    from framerel.study.study import make_study

    data = tomllib.loads(path.read_text("utf-8"))
    data["fire"]["duration_min"] = 120
    study = make_study(path.name, data, InputFiles(path.parent))
    normal = np.random.default_rng(0).standard_normal((BATCHES * SAMPLES, len(study.space)))
    batches = np.split(study.space.to_physical(normal), BATCHES)
    study.case(study.means).resistance()
    for line in sys.stdin:
        started = time.process_time()
        for point in batches[int(line)]:
            study.case(study.space.named(point)).resistance()
        print(time.process_time() - started, flush=True)


def compare(checkouts, path):
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = [sys.executable, __file__, "--serve", path]
    servers = [
        subprocess.Popen(command, env=os.environ | threads | {"PYTHONPATH": c}, **pipes) for c in checkouts
    ]
    seconds = np.zeros((ROUNDS, BATCHES, len(servers)))
    for turn, batch, which in np.ndindex(seconds.shape):
        print(batch, file=servers[which].stdin, flush=True)
        seconds[turn, batch, which] = float(servers[which].stdout.readline())
    for server in servers:
        server.communicate()
    ours, theirs = 1e3 * seconds.mean(axis=(0, 1)) / SAMPLES
    print(f"{path}: {ours:.1f} ms here against {theirs:.1f} ms, or {theirs / ours:.2f} times as fast")


if __name__ == "__main__":
    if sys.argv[1] == "--serve":
        serve(Path(sys.argv[2]))
    else:
        for study in sys.argv[2:] or [f"{sys.argv[1]}/models/storage_hall.toml"]:
            compare([str(Path(__file__).parents[1]), sys.argv[1]], study)
