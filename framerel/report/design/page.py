"""The page of a design, made from its summary alone. The command line prints its opening tables."""

import functools
import json
from collections.abc import Sequence
from dataclasses import replace

from framerel.report import caveats, inputs
from framerel.report.design.charts import search_beta, search_chart, variants_chart
from framerel.report.design.verdicts import Summary, assessed, judge
from framerel.report.page import Block, Page, Section
from framerel.report.table import Column, Table
from framerel.report.verdict import Verdict
from framerel.report.words import fixed, method_name, probability, spaced
from framerel.runs.record import Record

_TASKS = {
    "prescriptive": "Prescriptive design",
    "least_protection": "Reliability-based design",
    "parameter": "Reliability-based design",
    "sweep": "Sweep",
    "comparison": "Comparison",
    "fragility": "Fragility",
    "annual_risk": "Annual risk",
    "least_cost": "Least expected cost",
}
_AS_GIVEN = "This is the study as it was given, before the thicknesses or changes above."
_MOST_COLUMNS = 8  # that fit a printed page, with members' names as headings
_TENTHS = functools.partial(fixed, digits=1)
_WHOLE = functools.partial(fixed, digits=0)


def design_page(summary: Summary) -> Page:
    prescribed, own = summary.get("prescriptive"), summary.get("reliability")
    opening: list[Block] = []
    basis: list[Block] = [_critical(prescribed), _combinations(prescribed)] if prescribed else []
    if summary["task"] == "prescriptive":
        assert prescribed
        opening += _fitting(_by_rating(prescribed)) if prescribed["ratings"] else []
        opening.append(basis.pop(0))
    elif summary["task"] == "least_protection":
        opening.append(_side_by_side(summary))
    if assessed(summary):
        opening.append(_reliability(summary))
    if "variants" in summary:
        opening = [variants_chart(summary), *opening, _differences(summary)]
    sections = [
        Section("The variants", [changes_table(summary["changes"])] if "changes" in summary else []),
        Section("The search", _search(own) if own else []),
        Section("The prescriptive basis", basis),
    ]
    return framed(summary, judge(summary), opening, sections)


def framed(summary: Summary, verdict: Verdict, opening: Sequence[Block], sections: Sequence[Section]) -> Page:
    """Return a task's page, with the title and the last sections that all of them have."""
    # A saved summary holds the warnings that its page adds, so they come twice.
    warnings = list(dict.fromkeys(verdict.warnings))
    verdict = replace(verdict, warnings=warnings, caveats=caveats.taken_for_granted(summary))
    record = Record(summary)
    last = [
        Section("Inputs and assumptions", [_AS_GIVEN, *inputs.inputs(record)]),
        Section("Provenance", inputs.provenance(record)),
    ]
    about = [_TASKS[summary["task"]], f"framerel {summary['provenance']['versions']['framerel']}"]
    return Page(summary["title"], " · ".join(about), verdict, opening, [*sections, *last])


def _layer(mm: float) -> str:
    return f"{mm:.2f}" if mm else "bare"


def _by_rating(found: Summary) -> Table:
    names = list(found["members"])
    columns = [
        Column("rating_min", "Rating", lambda minutes: f"R{minutes:g}"),
        *(Column(f"{name}_mm", name, _layer) for name in names),
        Column("volume_l", "Volume (l)", _TENTHS),
        Column("temperature_cap_C", "Cap (°C)", _WHOLE),
        Column(
            "iso834_min", "Lasts (min)", lambda value: value if isinstance(value, str) else _TENTHS(value)
        ),
    ]
    rows = []
    for each in found["ratings"]:
        check = each["iso834"] or {}
        lasts = (
            f"> {2 * each['rating_min']:g}"
            if check.get("status") in ("survives", "stands_at_end")
            else check.get("t_R_min")
        )
        thickness = map(each["thickness_mm"].get, names)
        rows.append([each["rating_min"], *thickness, each["volume_l"], each["temperature_cap_C"], lasts])
    caption = "Thickness in mm. The last column is a check: the structure so protected, analysed in ISO 834."
    if any(each["temperature_cap_C"] for each in found["ratings"]):
        caption += " No member is sized for a temperature above the cap."
    return Table("thickness", caption, columns, rows)


def _fitting(table: Table) -> list[Table]:
    """Return the thicknesses for the page: with a row for each member, if there are too many for columns."""
    if len(table.columns) <= _MOST_COLUMNS:
        return [table]
    ratings, *lines = zip(*table.shown(), strict=True)
    columns = [Column("member", "Member"), *(Column(rating, rating) for rating in ratings)]
    rows = [[column.heading, *cells] for column, cells in zip(table.columns[1:], lines, strict=True)]
    caption = table.caption.replace("last column", "last row")
    return [replace(table, caption=""), Table("thickness_by_member", caption, columns, rows)]


def _critical(found: Summary) -> Table:
    columns = (
        Column("member", "Member"),
        Column("critical_temperature_C", "Critical (°C)", _WHOLE),
        Column("mode", "Failure mode", spaced),
        Column("combination", "Combination"),
        Column("section_factor_1_m", "Largest A/V (1/m)", _WHOLE),
    )
    rows = [[name, *(each[column.key] for column in columns[1:])] for name, each in found["members"].items()]
    return Table(
        "critical_temperatures", "Critical temperatures, with all exposed steel equally hot.", columns, rows
    )


def _combinations(found: Summary) -> Table:
    cases = found["combinations"]
    columns = [Column("variable", "Variable"), *(Column(label, label) for label in cases)]
    rows = [[name, *(case[name] for case in cases.values())] for name in next(iter(cases.values()))]
    return Table("combinations", "The variables in each accidental combination." * bool(rows), columns, rows)


def _side_by_side(summary: Summary) -> Table:
    designs = assessed(summary)
    keys = ("reliability_based_mm", "prescriptive_mm")
    columns = [Column("member", "Member"), Column("protection", "Protection")]
    columns.append(Column("area_m2", "Area (m²)", _TENTHS))
    columns += [Column(key, label, _layer) for key, label in zip(keys, designs, strict=False)]
    rows = [
        [
            name,
            member["protection"],
            member["area_m2"],
            *(each["thickness_mm"][name] for each in designs.values()),
        ]
        for name, member in summary["members"].items()
    ]
    return Table("thickness", "Thickness in mm.", columns, rows)


def _reliability(summary: Summary) -> Table:
    columns = [
        Column("variant", summary.get("parameter", "Variant" if "variants" in summary else "Design")),
        Column("volume_l", "Volume (l)", _TENTHS),
        Column("pf", "pf", probability),
        Column("beta", "β", fixed),
        Column("beta_ci95_low", "β, 95 % from", fixed),
        Column("beta_ci95_high", "to", fixed),
        Column("beta_form", "FORM's β", fixed),
        Column("p_flashover", "P(flashover)", probability),
        Column("beta_total", "Total β", fixed),
    ]
    found, rows = assessed(summary), []
    for label, each in found.items():
        sampled = each["sampling"]
        row = [label, each.get("volume_l"), sampled["pf"], sampled["beta"], *sampled["beta_ci95"]]
        rows.append([*row, each["form"]["beta"], each["p_flashover"], sampled["beta_total"]])
    certain = all(each["p_flashover"] == 1 for each in found.values())
    kept = [i for i in range(len(columns) - 2 * certain) if i != 1 or "members" in summary]
    methods = dict.fromkeys(method_name(each["sampling"].get("method", "mcs")) for each in found.values())
    caption = f"Reliability by {' or '.join(methods)}." + " pf and β are given the fire." * (not certain)
    caption += " FORM's β is that of the likeliest way of failing alone."
    if any("equivalent_samples" in each["sampling"] for each in found.values()):
        caption += " A surrogate chose which samples to analyse, and the interval allows for its errors."
    columns, rows = [columns[i] for i in kept], [[row[i] for i in kept] for row in rows]
    for key, heading in (("before_heating", "pf before heating"), ("whole_fire", "pf, whole fire")):
        shares = [caveats.least(each[key]) if each.get(key) else 0.0 for each in found.values()]
        if max(shares) >= caveats.WORTH_TELLING:
            columns.append(Column(f"{key}_pf", heading, probability))
            rows = [[*row, share or None] for row, share in zip(rows, shares, strict=True)]
            caption += "".join(_rough(heading, label, each.get(key) or {}) for label, each in found.items())
            if bounded := [
                f"“{label}”"
                for (label, each), share in zip(found.items(), shares, strict=True)
                if share and each[key]["pf"] is None
            ]:
                caption += f" “{heading}” is only a lower bound for {', '.join(bounded)}."
    return Table("reliability", caption, columns, rows)


def _rough(heading: str, label: str, found: Summary) -> str:
    """Return a sentence with the interval of a probability that few samples gave, or else nothing."""
    low, high = found.get("ci95") or (0.0, 0.0)
    if not found.get("pf") or high <= 2 * low:
        return ""
    return (
        f" “{heading}” of “{label}” is rough: its 95 % interval is {probability(low)} to {probability(high)}."
    )


def _differences(summary: Summary) -> Table:
    first, *others = summary["variants"]

    def signed(value: float) -> str:
        return f"{value:+.3g}".replace("-", "−") if value else "0"

    columns = (
        Column("variant", summary.get("parameter", "Variant")),
        Column("difference", "Change of pf", signed),
        Column("low", "95 % from", signed),
        Column("high", "to", signed),
        Column("newly_failed", "Newly failed"),
        Column("newly_safe", "Newly safe"),
    )
    rows = [
        [row["name"], change["pf"], *change["ci95"], change["newly_failed"], change["newly_safe"]]
        for row in others
        for change in [row["difference"]]
    ]
    return Table("differences", f"The change from “{first['name']}”, sample by sample.", columns, rows)


def changes_table(changes: Summary, heading: str = "Variant") -> Table:
    columns = Column("variant", heading), Column("key", "Key"), Column("value", "Becomes")
    rows = [
        [name, key, "removed" if value is None else json.dumps(value, ensure_ascii=False)]
        for name, keys in changes.items()
        for key, value in keys.items()
    ]
    return Table("changes", "What each one changes.", columns, rows)


def _search(found: Summary) -> list[Block]:
    columns = [
        Column("attempt", "Attempt"),
        Column("aim", "Aim", fixed),
        Column("estimate", "The search's β", fixed),
        Column("sampled", "Sampled β", fixed),
    ]
    rows = [
        [n, each["aim"], each["estimate"], each["sampled"]] for n, each in enumerate(found["attempts"], 1)
    ]
    caption = "The search proposes a design, and a new sample judges it. If they differ, the aim is moved."
    blocks: list[Block] = [Table("attempts", caption, columns, rows)]
    if "search" in found:
        columns = [Column("value", found["parameter"]), Column("beta", search_beta(found), fixed)]
        rows = [[each["value"], each["beta"]] for each in found["search"]]
        blocks += [search_chart(found), Table("search", "", columns, rows)]
    return blocks
