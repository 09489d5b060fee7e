"""Prescriptive design, as in section 6.1 of Balogh and Vigh: critical temperatures, then thicknesses."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from framerel.design.critical import critical_temperatures
from framerel.design.layers import Layers
from framerel.design.ratings import Combinations, Rating
from framerel.errors import InputError
from framerel.steel.material import AMBIENT
from framerel.study.execution import Evaluator
from framerel.study.schema.member import MemberStudy
from framerel.study.schema.messages import require_name
from framerel.study.study import Study


def combinations(study: Study) -> tuple[Combinations, list[str]]:
    """Return the variables' values in each accidental combination (EN 1990, Eq. 6.11b), and warnings."""
    if study.header.kind == "truss":
        raise InputError(
            "prescriptive design is for frames and members. Give --target for a truss's least protection."
        )
    options, model, variables = study.header.design, study.model(), study.header.variables
    given = (model.critical.characteristic if isinstance(model, MemberStudy) else {}) | options.characteristic
    for name in given:
        require_name("a name in design.characteristic", name, study.means, "variable")
    # A factor whose mean is 1 is taken as 1, as every partial factor is in fire.
    missing = [name for name in variables if name not in given and abs(study.means[name] - 1) > 1e-9]
    if missing and not given:
        raise InputError(
            "prescriptive design needs characteristic values; add a [design] table with characteristic = "
            f"{{ {', '.join(f'{name} = ...' for name in missing)} }}, and psi for the variable actions."
        )
    lasting = study.means | given | {name: psi.psi2 * given[name] for name, psi in options.psi.items()}
    found = {"quasi-permanent": lasting}
    if options.leading == "psi1" and options.psi:
        found = {f"{name} leads": lasting | {name: p.psi1 * given[name]} for name, p in options.psi.items()}
    for values in found.values():
        study.case(values)
    note = f"These variables have no characteristic value, and are at their means: {', '.join(missing)}."
    return found, [note] * bool(missing)


def prescribe(layers: Layers, ratings: Sequence[float], evaluator: Evaluator) -> dict[str, Any]:
    """Return the critical temperatures, and the design for each rating in min."""
    study = layers.study
    cases, warnings = combinations(study)
    found = {
        label: evaluator.call(functools.partial(critical_temperatures, study, values))
        for label, values in cases.items()
    }
    members: dict[str, dict[str, Any]] = {}
    for layer in layers.each:
        name = layer.steel.name
        label = min(found, key=lambda label: np.nan_to_num(found[label][name].value))
        worst = found[label][name]
        members[name] = {
            "critical_temperature_C": worst.value,
            "mode": worst.mode or None,
            "combination": label,
            "section_factor_1_m": layer.section_factor,
        }
        if math.isnan(worst.value):
            warnings.append(f"{name} has no critical temperature: its analysis did not converge.")
    critical = [member["critical_temperature_C"] for member in members.values()]
    cold = sorted({name for each in found.values() for name, at in each.items() if at.value <= AMBIENT})
    status = "fails_cold" if cold else "unresolved" if np.isnan(critical).any() else "found"
    designs = [
        Rating(layers, minutes, cases, evaluator).design(critical)
        for minutes in (sorted(set(ratings)) if status == "found" else ())
    ]
    if any(design["iso834"] and not design["iso834"]["passed"] for design in designs):
        status = "unconfirmed"
    for design in designs:
        warnings += [f"R{design['rating_min']:g}: {warning}" for warning in design.pop("warnings")]
    return {
        "status": status,
        "fail_cold": cold,
        "combinations": {
            label: {n: case[n] for n in study.header.variables} for label, case in cases.items()
        },
        "members": members,
        "ratings": designs,
        "warnings": warnings,
    }
