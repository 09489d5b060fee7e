"""What went into a result: inputs, assumptions and provenance."""

import json
from collections.abc import Iterator, Mapping

from framerel.report.page import Block, Items, Listing
from framerel.report.table import Column, Table, flattened, pairs
from framerel.report.units import variable_keys, variable_units
from framerel.report.words import TAKEN_FOR_GRANTED, probability, sentence, spaced, years
from framerel.runs.record import FUNCTION, Record

_ON_PAGE = 100  # variables
_LINE = 100  # characters of the listing
_MOMENTS = {"mean": "Mean", "std": "Std", "cov": "CoV", "lower": "Lower", "upper": "Upper"}


def inputs(record: Record) -> list[Block]:
    summary, blocks = record.summary, list[Block]()
    if summary.get("assumptions"):
        blocks.append(Items("Assumed, not known", summary["assumptions"]))
    given = dict(summary.get("inputs") or {})
    if granted := [f"{sentence(key)}: {given.pop(key)}." for key in TAKEN_FOR_GRANTED if key in given]:
        blocks.append(Items("What the model takes for granted", granted))
    if given and not summary.get("source"):
        blocks.append(pairs("inputs", "The model.", list(given.items())))
    if source := summary.get("source"):
        blocks.append(Listing("The function, without the helpers and values that it uses", source))
    units = {name: {"unit": unit} for name, unit in variable_units(summary).items()}
    uses = {name: {"used_in": _few(keys)} for name, keys in variable_keys(summary).items()}
    variables = {n: each | units.get(n, {}) | uses.get(n, {}) for n, each in summary["variables"].items()}
    headings = {"unit": "Unit", "distribution": "Distribution", **_MOMENTS}
    headings |= {"used_in": "Stands for", "description": "Description"}
    keys = [key for key in headings if any(key in each for each in variables.values())]
    columns = [Column("variable", "Variable"), *(Column(key, headings[key], _as_given) for key in keys)]
    rows = [[name, *(each.get(key) for key in keys)] for name, each in variables.items()]
    correlations = summary["provenance"]["study"].get("correlations", ())
    caption = "The random variables."
    blocks.append(
        Table("variables", caption + " They are independent." * (not correlations), columns, rows, _ON_PAGE)
    )
    if correlations:
        columns = [Column("first", "Variable"), Column("second", "Variable"), Column("rho", "ρ", _as_given)]
        rows = [[*each["between"], each["rho"]] for each in correlations]
        blocks.append(Table("correlations", "Correlations. Other pairs are independent.", columns, rows))
    if flashover := summary.get("flashover"):
        steps = []
        if "ignition_per_year" in flashover:
            steps.append(("A fire starts, in a year", probability(flashover["ignition_per_year"])))
            if source := flashover.get("ignition_source"):
                steps.append(("Source of the rate of ignition", source))
            for measure in flashover["measures"]:
                text = f"P(growth) {measure['growth']:g}; P(out of order) {measure['unavailable']:g}"
                needs = f"; needs {measure['needs']}" if measure.get("needs") else ""
                steps.append((f"Measure: {measure['name']}", text + needs))
            steps.append(("A fire grows past every measure", probability(flashover["growth"])))
        steps.append((f"Flashover within {years(flashover['years'])}", probability(flashover["probability"])))
        blocks.append(pairs("flashover", "The probability of flashover.", steps))
    return blocks


def provenance(record: Record) -> list[Block]:
    made = record.summary["provenance"]
    of_function = record.summary["kind"] == FUNCTION
    rows = [] if of_function else [("Study file", made["study_file"])]
    rows.append(("SHA-256 of the model", made["study_sha256"]))
    rows += [(f"SHA-256 of {name}", digest) for name, digest in made["input_sha256"].items()]
    if record.summary["kind"] == "frame":
        rows.append(("Solver", "reference" if made["reference"] else "default"))
    groups = {
        "reliability": "Settings",
        "evaluations": "Evaluations",
        "versions": "Versions",
        "machine": "Machine",
    }
    for key, label in groups.items():
        # As stored: a seed that is rounded or grouped cannot be typed in again.
        given = {name: value for name, value in made[key].items() if value not in (None, [])}
        if key == "evaluations":
            given = {spaced(name): count for name, count in given.items()}
        rows.append((label, "; ".join(f"{name} {_as_given(value)}" for name, value in given.items())))
    known = {"study", "changes", "study_file", "study_sha256", "input_sha256", "reference", "seed", *groups}
    labels = {"seconds": "Run time (s)", spaced("source_sha256"): "SHA-256 of framerel's source"}
    rest = flattened({key: value for key, value in made.items() if key not in known})
    rows += [(labels.get(label, label), value) for label, value in rest]
    table = pairs("provenance", "What is needed to repeat this result.", rows)
    caption = "The study as it was read; the settings above override its [reliability] table"
    return [table] if of_function else [table, Listing(caption, "\n".join(_lines(made["study"], "")))]


def _few(keys: list[str]) -> str:
    return ", ".join(keys[:3]) + f" and {len(keys) - 3} more" * (len(keys) > 3)


def _lines(value: object, path: str) -> Iterator[str]:
    """Yield `path = value`, with a table that is too long for a line split into its keys."""
    line = f"{path} = {json.dumps(value, ensure_ascii=False)}"
    if isinstance(value, Mapping) and (not path or len(line) > _LINE):
        for key, item in value.items():
            yield from _lines(item, f"{path}.{key}" if path else key)
    else:
        yield line


def _as_given(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_as_given, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)
