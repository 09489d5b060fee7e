"""The [analysis] table of a frame."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from framerel.limit_states.frame.checks import MODES, Mode
from framerel.study.schema.base import Positive, Table


def _even(count: int) -> int:
    if count % 2:
        raise ValueError("it must be even")
    return count


class AnalysisTable(Table):
    """How the frame is analysed and checked."""

    failure: Literal["first_check", "collapse"] = "first_check"
    """What counts as failure: the first check that reaches 1, or [collapse](collapse.md), up to which failed
    members shed their load and the analysis goes on."""
    classification: Literal["standard", "temperature"] = "standard"
    """Epsilon for the section class is reduced by 0.85 (EN 1993-1-2, 4.2.2), or by sqrt(k_E / k_y)."""
    deflection_limit_m: Positive | None = None
    """The displacement that counts as collapse. By default a tenth of the longest straight run
    of members."""
    skip: tuple[Mode, ...] = ()
    """Failure modes to leave out. In-plane collapse cannot be left out."""
    catenary: Annotated[bool, Field(strict=True)] = False
    """True lets a beam hang from its ends once bending alone cannot carry its load. You must then show that
    its joints take the tension, or give them `tension_kN`."""
    fibres: Annotated[int, Field(ge=6, le=60, strict=True), AfterValidator(_even)] = 6
    """Fibres over the depth of a section."""
    max_step_C: Annotated[float, Field(ge=1, le=150, strict=True)] = 150.0
    """The largest change of steel temperature in one step. It shrinks to a sixth once anything yields, or to
    a third while it then cools. An elastic step may be twice as long, if checks along it foretell no
    failure."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if MODES[-1] in self.skip:
            raise ValueError(f'skip has "{MODES[-1]}", which ends the analysis itself; remove it')
        return self
