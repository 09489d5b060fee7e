"""`framerel run` on the storage hall, with OpenSees, broken off in every way."""

import json
import os
import shutil
import signal
from contextlib import suppress
from pathlib import Path

import pytest

import framerel

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

ROOT = Path(__file__).parents[3]
HALL = ROOT / "models" / "storage_hall.toml"
SAMPLES = 100
MAIN = "from framerel.cli import main; main()"
# Writes beyond this size fail as they do on a full disk.
SMALL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (24_000, 24_000)); "


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    framerel.run(HALL, methods="mcs", samples=SAMPLES, seed=3, jobs=1, out=folder)
    return folder


@pytest.fixture
def run(launch):
    def run(*options, prelude=""):
        usual = ("--method", "mcs", "--samples", SAMPLES, "--seed", 3, "--jobs", 2, "--out", "out", "--json")
        return launch("-c", prelude + MAIN, "run", HALL, *usual, *options)

    return run


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def finish(process, code=0):
    output, errors = process.communicate(timeout=300)
    assert process.returncode == code, errors
    assert "Traceback" not in errors
    assert "Terminating" not in output + errors
    return output, errors


def assert_same(folder, unbroken):
    for name in ("samples.csv", "histories.json"):
        assert (folder / name).read_bytes() == (unbroken / name).read_bytes()
    assert summary(folder) | {"provenance": None} == summary(unbroken) | {"provenance": None}


def saving(process, folder):
    """Return whether the run has saved something: its log then holds a page."""
    assert process.poll() is None, process.communicate()
    with suppress(FileNotFoundError):
        return (folder / "evaluations.sqlite-wal").stat().st_size > 12_000
    return False


def test_a_run_broken_three_ways_ends_as_an_unbroken_one(tmp_path, run, unbroken, until, all_end):
    out = tmp_path / "out"
    output, errors = finish(run(prelude=SMALL_DISK), code=2)
    assert output == ""
    assert "the disk is full" in errors

    interrupted = run()
    until(lambda: len(interrupted.children()) == 4 and saving(interrupted, out))
    children = interrupted.children(recursive=True)
    os.killpg(interrupted.pid, signal.SIGINT)
    finish(interrupted, code=130)
    all_end(children)

    killed = run()
    until(lambda: len(killed.children()) == 4 and saving(killed, out))
    killed.suspend()  # so that it cannot finish while the second run tries its luck
    assert "another run is using this folder" in finish(run(), code=2)[1]
    children = killed.children(recursive=True)
    killed.kill()
    finish(killed, code=-signal.SIGKILL)
    all_end(children)
    assert not (out / "summary.json").exists()

    counts = json.loads(finish(run())[0])["provenance"]["evaluations"]
    assert counts["reused"] > 0
    assert counts["computed"] > 0
    assert counts["reused"] + counts["computed"] == SAMPLES
    assert_same(out, unbroken)


def test_a_batch_systems_time_limit_ends_a_run_like_ctrl_c(tmp_path, run, until, all_end):
    ended = run()
    until(lambda: len(ended.children()) == 4 and saving(ended, tmp_path / "out"))
    children = ended.children(recursive=True)
    ended.terminate()
    errors = finish(ended, code=130)[1]
    assert "The same command goes on" in errors
    assert "leaked" not in errors
    all_end(children)


def test_another_time_demand_computes_nothing_and_keeps_the_earlier_result(tmp_path, run, unbroken):
    out = shutil.copytree(unbroken, tmp_path / "out")
    later = json.loads(finish(run("--time", 20))[0])
    assert later["provenance"]["evaluations"] == {"computed": 0, "reused": SAMPLES, "of_other_models": 0}
    assert later["results"]["mcs"]["pf"] < summary(unbroken)["results"]["mcs"]["pf"]
    assert summary(out / "earlier" / "1") == summary(unbroken)


def test_a_sample_run_alone_repeats_its_stored_answer(unbroken):
    samples = framerel.load_results(unbroken).samples
    last = samples[samples["t_R_min"].between(1, 1000)].iloc[-1]
    alone = framerel.analyse(HALL, run=unbroken, sample=last.name)
    assert (alone["t_R_min"], alone["governing_mode"]) == (last["t_R_min"], last["governing_mode"])


def test_a_changed_model_or_input_file_reuses_nothing_and_destroys_nothing(tmp_path):
    study = framerel.example("storage_hall", tmp_path / "study")
    [fire] = (tmp_path / "study").rglob("hall_two_zone.csv")

    def reused():
        results = framerel.run(study, methods="mcs", samples=4, jobs=1, out=tmp_path / "out")
        return results.summary["provenance"]["evaluations"]["reused"]

    assert reused() == 0
    for path, old, new in ((study, b"span_m = 19", b"span_m = 19.5"), (fire, b"\n0,20", b"\n0,21")):
        original = path.read_bytes()
        assert old in original
        path.write_bytes(original.replace(old, new))
        assert reused() == 0
        path.write_bytes(original)
    assert reused() == 4


def test_dask_gives_the_same_numbers_with_one_worker_killed(tmp_path, run, unbroken, dask, until, all_end):
    victim, survivor = dask.add_worker(), dask.add_worker()
    dask.client.wait_for_workers(2, timeout=120)
    process = run("--scheduler", dask.address)
    until(lambda: saving(process, tmp_path / "out") and len(victim.children()) == 3)
    children = victim.children(recursive=True)
    victim.kill()
    finish(process)
    assert_same(tmp_path / "out", unbroken)
    all_end(children)
    # Only multiprocessing's resource trackers stay, for as long as the Dask worker does.
    assert all("resource_tracker" in " ".join(child.cmdline()) for child in survivor.children())
