"""The samples that a run follows in full, and on which it tries the simplifications."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from framerel.execution import WorkerError
from framerel.fire.base import BURNOUT
from framerel.reliability.form import FormResult
from framerel.reliability.results import Result
from framerel.runs.analysis import analysed, analyses_in_history
from framerel.runs.forecast import later
from framerel.runs.limit_state import LimitState
from framerel.study.schema.fire_files import NUMBER
from framerel.study.study import Study

_WEIGHTY = 0.1  # the share of pf from which one of `fire.files` is tried too

Values = Mapping[str, float]


def follow_samples(
    limit_state: LimitState, results: Mapping[str, Result], demand: float, tolerance: float
) -> tuple[dict[str, Any], list[str]]:
    """Return the histories at the means and the design point, and the warnings of all that were followed."""
    study, progress, form = limit_state.study, limit_state.progress, results.get("form")
    kept: dict[str, Values] = {"means": study.means}
    if isinstance(form, FormResult) and form.converged:
        # With no time demand the point only grazes failure, and a hair short of it shows none.
        kept["design_point"] = (
            _beyond(study, form, 5 * tolerance) if demand == BURNOUT else dict(form.design_point)
        )
    points = kept | _in_other_files(study, results, kept)
    later(progress, 0)
    progress.stage("histories", len(points) * analyses_in_history(study))
    histories, warnings = {}, []
    for at, values in points.items():
        label = at.replace("_", " ") if at in kept else at
        try:
            histories[at] = analysed(study, values, limit_state.evaluator, progress)
            warnings += [f"At the {label}: {warning}" for warning in histories[at]["warnings"]]
        except WorkerError as error:
            warnings.append(f"There is no history at the {label}. {error}")
    return {at: each for at, each in histories.items() if at in kept}, warnings


def _beyond(study: Study, form: FormResult, distance: float) -> Values:
    space, point = study.space, form.design_points[0]
    if space.files:
        space = space.given_each_file()[int(point.x[NUMBER])]
    return space.named(space.to_physical(np.array(point.u) + distance * np.array(point.alpha)))


def _in_other_files(
    study: Study, results: Mapping[str, Result], kept: Mapping[str, Values]
) -> dict[str, Values]:
    """Return the last of the `kept` samples in each other fire that any method finds weighty."""
    if not (files := study.space.files):
        return {}
    at = list(kept)[-1]
    values = {**study.means, **kept[at]}  # a design point is empty if only the file is random
    weighty = {
        each.file for result in results.values() for each in result.by_file if (each.share or 0) >= _WEIGHTY
    }
    return {
        f"{at.replace('_', ' ')}, with the fire {name}": {**values, NUMBER: float(number)}
        for number, name in enumerate(files.names, 1)
        if name in weighty and number != values[NUMBER]
    }
