"""What a study takes for granted, and the study as the code alone would have it."""

from dataclasses import replace

from framerel.study.changes import merged
from framerel.study.schema.steel import BucklingFactorsTable
from framerel.study.study import Study

_MEASURED = (("steel", "scatter"), ("factors", "out_of_plane"))


def assumptions(study: Study) -> list[str]:
    """Return the file's own assumptions, and then those that follow from its choices."""
    if not study.in_fire:
        return list(study.header.assumptions)
    model = study.model()
    factors = getattr(model, "factors", None)
    of_factors = factors.assumptions() if isinstance(factors, BucklingFactorsTable) else []
    return [
        *study.header.assumptions,
        *model.fire.assumptions(study.files),
        *of_factors,
        *model.steel.assumptions(),
    ]


def by_the_code(study: Study) -> Study:
    """Return the study without the measured models, whose medians a check by the code must not use."""
    chosen = {f"{table}.{key}": None for table, key in _MEASURED if key in study.body.get(table, {})}
    return replace(study, data=merged(study.data, chosen)) if chosen else study
