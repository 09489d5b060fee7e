"""Prescriptive design, as in section 6.1 of Balogh and Vigh: critical temperatures, then thicknesses."""

import functools
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from framerel.design.assessor import Assessor
from framerel.design.critical_temperatures import critical_temperatures
from framerel.design.protection_layers import ProtectionLayers
from framerel.design.ratings import Combinations, Rating
from framerel.errors import InputError
from framerel.steel.material import AMBIENT
from framerel.study.assumptions import by_the_code
from framerel.study.schema.base import texts_in
from framerel.study.schema.member import MemberStudy
from framerel.study.schema.messages import require_name
from framerel.study.study import Study

_MOST_COMBINED = 6  # variable actions with psi2 above 0; they make 193 combinations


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
    # ISO 834 takes the place of the study's fire, and of its variables.
    acting = study.named_in({key: table for key, table in study.body.items() if key != "fire"})
    idle = set(study.named_in(study.body.get("fire", {}))) - set(acting)
    # A factor whose mean is 1 is taken as 1, as every partial factor is in fire.
    missing = [n for n in variables if n not in {*given, *idle} and abs(study.means[n] - 1) > 1e-9]
    if missing and not given:
        raise InputError(
            "prescriptive design needs characteristic values; add a [design] table with characteristic = "
            f"{{ {', '.join(f'{name} = ...' for name in missing)} }}, and psi for the variable actions."
        )
    fixed = study.means | given
    actions = {name: (psi.psi1, psi.psi2) for name, psi in options.psi.items()}
    # A load that follows a law of maxima is not there all the time, whether or not it has factors.
    in_loads = study.named_in(
        [text for key, text in texts_in(study.body) if re.search(r"(^|\.)loads[.\[]", key)]
    )
    maxima = [name for name in variables if variables[name].distribution == "gumbel" and name in in_loads]
    actions |= {name: (1.0, 1.0) for name in maxima if name not in actions}
    found, warnings = _accidental(fixed, actions, leads=options.leading == "psi1")
    for values in found.values():
        study.case(values)
    note = f"These variables have no characteristic value, and are at their means: {', '.join(missing)}."
    return found, [note] * bool(missing) + warnings


def _accidental(
    values: Mapping[str, float], actions: Mapping[str, tuple[float, float]], *, leads: bool
) -> tuple[Combinations, list[str]]:
    """Return the combinations of `actions`, which hold psi1 and psi2, with each of them there or not.

    A favourable variable action counts as 0 (EN 1990, A1.3.2 with Table A1.2). It may relieve one member and
    load another, or relieve a member only at some temperatures, so every choice is tried.
    """
    lasting = [name for name, (_, psi2) in actions.items() if psi2]
    counts, warnings = list(range(len(lasting) + 1)), []
    if len(lasting) > _MOST_COMBINED:
        counts = [0, 1, len(lasting) - 1, len(lasting)]
        warnings.append(
            f"{len(lasting)} variable actions are too many to combine in every way. All, all but one, each "
            "alone and none were tried, so a member that several of them relieve may get too little "
            "protection. Give actions that come together one variable."
        )
    found: dict[tuple[float, ...], tuple[str, dict[str, float]]] = {}
    for absent in (names for count in counts for names in itertools.combinations(lasting, count)):
        leaders = [name for name in actions if name not in absent and leads]
        for leader in (*leaders, *[None] * (not leaders or len(absent) == len(lasting))):
            psi = {n: 0.0 if n in absent else each[n != leader] for n, each in actions.items()}
            label = f"{leader} leads" if leader else "quasi-permanent"
            label += f", without {', '.join(absent)}" if absent else ""
            if found and not any(psi.values()):
                label = "permanent actions alone"
            case = {name: value * psi.get(name, 1.0) for name, value in values.items()}
            found.setdefault(tuple(case.values()), (label, case))
    return dict(found.values()), warnings


def prescribe(layers: ProtectionLayers, ratings: Sequence[float], assessor: Assessor) -> dict[str, Any]:
    """Return the critical temperatures, and the design for each rating in min."""
    study = by_the_code(layers.study)
    layers = replace(layers, study=study)
    cases, warnings = combinations(study)
    assessor.stage("critical temperatures", 0)
    found = {
        label: assessor.call(study, functools.partial(critical_temperatures, study, values))
        for label, values in cases.items()
    }
    members: dict[str, dict[str, Any]] = {}
    for layer in layers.each:
        name = layer.member.name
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
        Rating(layers, minutes, cases, assessor).design(critical)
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
