"""What every design task does before and after its own work."""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any, TypedDict

from framerel.design.assessor import Assessor
from framerel.design.study_files import input_files, study_files
from framerel.design.variants import variant
from framerel.errors import InputError
from framerel.execution.progress import Progress
from framerel.reliability.results import plain
from framerel.report.design.pages import concluded
from framerel.report.design.results import FORMAT, DesignResults, save
from framerel.runs import record
from framerel.runs.description import describe_study, study_provenance
from framerel.runs.evaluator import open_evaluator
from framerel.runs.plan import check_plan, for_demand
from framerel.study.changes import Keys
from framerel.study.study import GivenStudy, Location, Study, loaded

_MAX_VALUES = 200
_SIZING = ("prescriptive", "least_protection", "least_cost")
_ONE_COPY = "The probabilities are those of one structure, not of all system.copies."
_UNUSED_PRODUCT = "Nothing uses protection."


class Options(TypedDict, total=False):
    """As for `run`. The first three come from the study's [reliability] table if they are left out."""

    time_min: float | str | None
    samples: int | None
    seed: int | None
    jobs: int | None
    scheduler: str | None
    out: Location | None
    progress: Progress | None


def distinct_values(task: str, values: Sequence[float]) -> list[float]:
    try:
        numbers = list(dict.fromkeys(map(float, [] if isinstance(values, str) else values)))
    except (TypeError, ValueError):
        numbers = []
    if not 2 <= len(numbers) <= _MAX_VALUES or not all(map(math.isfinite, numbers)):
        raise InputError(f"{task} takes 2 to {_MAX_VALUES} different numbers; give them with --values.")
    return numbers


def require_one_structure(study: Study) -> None:
    if (copies := study.header.system.copies) > 1:
        raise InputError(
            f"{study.name}: a design is for one structure, and system.copies is {copies}. "
            "Remove it, design for a higher beta, and check all copies with `run --method system`."
        )


def one_copy(studies: Iterable[Study]) -> list[str]:
    """Warn that system.copies has no part in a task."""
    return [_ONE_COPY] * any(study.header.system.copies > 1 for study in studies)


def require_plan(study: Study) -> None:
    check_plan(study, study.header.reliability.model_copy(update={"sobol_samples": None}))


def prepared(study: GivenStudy, options: Options) -> Study:
    """Return the study with the options in its [reliability] table, so that its variants have them too."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    study = loaded(study)
    given = {key: options.get(key) for key in ("time_min", "samples", "seed")}
    changes: dict[Keys, Any] = {("reliability", k): value for k, value in given.items() if value is not None}
    study = variant(study, changes) if changes else study
    return for_demand(study, study.header.reliability)


def run_task(
    task: str,
    study: Study,
    options: Options,
    work: Callable[[Assessor], dict[str, Any]],
    warnings: Sequence[str] = (),
) -> DesignResults:
    """Do the `work`, which returns the summary's own keys, and save it. `warnings` are known beforehand."""
    started, progress = perf_counter(), options.get("progress") or Progress()
    folder = None if (out := options.get("out")) is None else Path(out)
    if folder:
        record.require_folder(folder, record.DESIGN)
    inputs = input_files(study) if folder else {}  # now, as they may be edited during a long search
    # The evaluator holds the folder's lock, so the results are written before it closes.
    with open_evaluator(study, progress, options.get("jobs"), options.get("scheduler"), folder) as evaluator:
        found, plan = work(Assessor(evaluator, progress)), study.header.reliability
        more = [each for each in found["warnings"] if not each.endswith(study.warnings)]
        found["warnings"] = list(dict.fromkeys([*study.warnings, *warnings, *more]))
        if task in _SIZING:  # a product that no member has yet is there to be sized
            found["warnings"] = [each for each in found["warnings"] if not each.startswith(_UNUSED_PRODUCT)]
        found["provenance"] = study_provenance(study) | {
            "reliability": plan.model_dump(include={"time_min", "samples", "seed", "sampler"}),
            "evaluations": {"computed": evaluator.computed, "reused": evaluator.reused},
            "seconds": round(perf_counter() - started, 1),
        }
        summary = plain(
            {"format": FORMAT, "task": task, **describe_study(study), "time_min": plan.time_min, **found}
        )
        summary = concluded(summary)
        progress.stage("report", None)
        return (
            save(summary, study_files(study, summary, inputs), folder) if folder else DesignResults(summary)
        )
