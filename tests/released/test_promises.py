"""The two promises of DESIGN.md: programs keep working, and saved files keep opening."""

import contextlib
import json
import runpy
import shutil
import sqlite3
import zipfile
from pathlib import Path

import numpy as np
import pytest

import framerel
from framerel.study.execution.store import Store

HERE = Path(__file__).parent
INTERFACE = runpy.run_path(str(HERE / "interface.py"))


def saved(ending):
    """Return each archive with each of its files whose name has this ending."""
    found = []
    for archive in sorted(HERE.glob("*.zip")):
        with zipfile.ZipFile(archive) as opened:
            found += [(archive.name, name) for name in opened.namelist() if name.endswith(ending)]
    assert found
    return found


@pytest.fixture
def path(tmp_path, archive, name):
    shutil.unpack_archive(HERE / archive, tmp_path)
    return tmp_path / name


def test_nothing_that_was_promised_has_gone():
    assert sorted(INTERFACE["promised"]() - INTERFACE["lines"]()) == []


def test_nothing_is_public_by_accident():
    new = sorted(INTERFACE["lines"]() - INTERFACE["promised"]())
    assert new == [], "if these are to stay for ever, run tests/released/interface.py"


@pytest.mark.parametrize(("archive", "name"), saved(".toml"))
def test_a_saved_study_opens(path):
    assert f'kind = "{framerel.check(path)["kind"]}"' in path.read_text("utf-8")


@pytest.mark.parametrize(("archive", "name"), saved("summary.json"))
def test_a_saved_run_opens_whole_and_gives_its_report(path):
    results, summary = framerel.load_results(path.parent), json.loads(path.read_text("utf-8"))
    assert results.summary == summary
    assert set(results.histories) == set(summary.get("analyses", ()))
    if sampled := summary["results"].get("mcs"):
        assert len(results.samples) == sampled["evaluations"]
        assert (results.samples["limit_state"] <= 0).sum() == sampled["failures"]
    assert Path(framerel.make_report(path.parent)["report"]).stat().st_size


@pytest.mark.parametrize(("archive", "name"), saved("design.json"))
def test_a_saved_design_opens_whole_and_gives_its_report(path):
    assert framerel.load_design(path.parent).summary == json.loads(path.read_text("utf-8"))
    assert Path(framerel.make_report(path.parent)["report"]).stat().st_size


@pytest.mark.parametrize(("archive", "name"), saved("runs/storage_hall/evaluations.sqlite"))
def test_a_saved_store_gives_back_every_evaluation(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        query = "SELECT fingerprint, question, point, value FROM evaluations JOIN series ON series = id"
        rows = database.execute(query).fetchall()
    assert len(rows) > 100
    with contextlib.closing(Store(path.parent, rows[0][0])) as store:
        for _, question, point, value in rows:
            (found,) = store.find(question, np.frombuffer(point, "<f8")[None])
            assert found.value == np.frombuffer(value, "<f8")[0]


@pytest.mark.parametrize(("archive", "name"), saved("runs/storage_hall/samples.csv"))
def test_a_saved_sample_can_be_analysed_again(path):
    stored = framerel.load_results(path.parent).samples.loc[3]
    found = framerel.analyse(path.parents[2] / "storage_hall.toml", run=path.parent, sample=3)
    assert found["values"] == {name: stored[name] for name in found["values"]}
