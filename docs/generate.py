"""Writes study-file.md from the schema, and verification.md from the validation tests: `make docs`."""

import importlib.util
import inspect
import json
import math
import sys
import typing
from pathlib import Path

from pydantic import BaseModel

from framerel.study.schema.header import Header
from framerel.study.schema.messages import choices, meanings, tables_in
from framerel.study.study import KINDS

DOCS = Path(__file__).parent
TESTS = DOCS.parent / "tests"

STUDY_FILE = """# The study file

<!-- Written by `make docs` from the schema. -->

A study is a TOML file. The [tutorial](tutorial.md) builds one, and `framerel check` says what it describes.

- A key's name ends in its unit. An unknown key is an error.
- Any real number of the structure, its loads, its protection or its fire may be a variable or a formula:
  `fy_MPa = "fy"`, or `kN = "G + 0.3 * Q"`. A sample with an impossible value counts as unresolved.
- Files are named relative to the study's folder.
"""

VERIFICATION = """# Verification

<!-- Written by `make docs` from tests/validation. -->

Each section is one file in `tests/validation/`, and `make docs` computes this page again. The tests fail if
an error exceeds its tolerance. A row with no tolerance is a comparison: we differ from the source, or it
gives too little to match, and the difference is shown.

The values taken from standards and from design examples are transcriptions in public repositories; the
standards themselves were not opened. [Performance](performance.md) compares the default solver with the
reference solver, and shows convergence in mesh, fibres and step.
"""


def one_line(text):
    return " ".join((text or "").split()).replace("|", "\\|")


def default_of(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, (), {}, "") or isinstance(value, BaseModel):
        return ""
    return f"`{json.dumps(value)}`"


def table_rows(table, path, seen):
    """Return the lines for a table and those inside it. A table that was `seen` is only pointed to."""
    lines, inner = ["| Key | Default | Meaning |", "|---|---|---|"], []
    for name, field in table.model_fields.items():
        key, meaning = field.alias or name, one_line(meanings(table).get(name))
        options = choices(field.annotation)
        if options and not all(str(option) in meaning for option in options):
            meaning += f" One of {', '.join(f'`{json.dumps(option)}`' for option in options)}."
        for child in tables_in(field.annotation):
            origin = typing.get_origin(field.annotation)
            place = f"{path}{key}" + (".NAME" if origin is dict else "")
            heading = f"[[{place}]]" if origin is tuple else f"[{place}]"
            if child in seen:
                meaning += f" Its keys are those of {seen[child]}."
            else:
                seen[child] = f"`{heading}`"
                about = one_line(inspect.getdoc(child).split("\n\n")[0])
                inner += ["", f"### `{heading}`", "", about, "", *table_rows(child, f"{place}.", seen)]
        lines.append(f"| `{key}` | {default_of(field)} | {meaning} |")
    return lines + inner


def study_file():
    seen = {}
    lines = [STUDY_FILE, "## Every study", "", *table_rows(Header, "", seen)]
    for kind, table in KINDS.items():
        about = one_line(inspect.getdoc(table))
        lines += ["", f'## `kind = "{kind}"`', "", about, "", *table_rows(table, "", seen)]
    return "\n".join(lines) + "\n"


def figure(value):
    return f"{value:.5g}" if math.isfinite(value) else str(value)


def verification():
    sys.path.insert(0, str(TESTS))
    lines = [VERIFICATION.rstrip()]
    for path in sorted((TESTS / "validation").glob("test_*.py")):
        spec = importlib.util.spec_from_file_location(path.stem, path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        lines += ["", f"## `{path.name}`", "", inspect.getdoc(module), ""]
        lines += [*module.table(), ""] if hasattr(module, "table") else []
        lines += ["| Quantity | Expected | Result | Error | Tolerance |", "|---|--:|--:|--:|--:|"]
        for quantity, expected, result, tolerance in module.rows():
            error = result - expected
            error = 0.0 if abs(error) <= 1e-9 * max(abs(expected), tolerance or 0) else error
            allowed = "" if tolerance is None else f"{tolerance:.2g}"
            lines.append(
                f"| {one_line(quantity)} | {figure(expected)} | {figure(result)} | {error:+.2g} | {allowed} |"
            )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (DOCS / "study-file.md").write_text(study_file(), encoding="utf-8")
    (DOCS / "verification.md").write_text(verification(), encoding="utf-8")
