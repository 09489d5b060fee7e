"""Saves small studies of every kind with their results, as `python save.py NAME.zip`.

Run it once for each new format. An archive is never changed afterwards: it stands for users' own files.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import framerel

FORMULA = """
kind = "expression"
g = "R - S"
variables.R = { distribution = "lognormal", mean = 4, std = 0.6 }
variables.S = { distribution = "gumbel", mean = 2.5, cov = 0.3 }
correlations = [{ between = ["R", "S"], rho = 0.2 }]
flashover.probability = 0.01
design.what_if.stronger.variables.R.mean = 5
"""


def save(folder):
    study = {name: framerel.example(name, folder) for name in framerel.examples()}
    formula = folder / "formula.toml"
    formula.write_text(FORMULA)
    runs = {
        "storage_hall": {"samples": 12, "times_min": [20]},
        "heb200_column": {"samples": 50},
        "truss_x_braced_bare": {"samples": 200},
        "truss_24m_table": {"methods": "system"},
    }
    for name, options in runs.items():
        framerel.run(study[name], out=folder / "runs" / name, **options)
    methods = "form,sorm,mcs,importance,subset,surrogate,auto"
    framerel.run(formula, methods=methods, samples=500, out=folder / "runs/formula")
    designs = folder / "designs"
    framerel.prescriptive_design(study["storage_hall"], out=designs / "prescriptive")
    framerel.reliability_design(study["heb200_column"], 2.0, out=designs / "least_protection")
    framerel.reliability_design(formula, 2.0, parameter="variables.R.mean", out=designs / "parameter")
    framerel.sweep(formula, "variables.R.mean", [4, 5], out=designs / "sweep")
    framerel.compare(formula, out=designs / "comparison")
    for page in folder.glob("*/*/report.html"):  # these are made from the rest
        page.unlink()
        for made in ("figures", "tables"):
            shutil.rmtree(page.with_name(made), ignore_errors=True)


if __name__ == "__main__":
    archive = Path(__file__).with_name(sys.argv[1])
    if archive.exists():
        sys.exit(f"{archive.name} exists, and is never replaced.")
    with tempfile.TemporaryDirectory() as scratch:
        save(Path(scratch))
        shutil.make_archive(str(archive.with_suffix("")), "zip", scratch)
