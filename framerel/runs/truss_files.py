"""The system of a truss whose fire is one of several files."""

from dataclasses import replace

from framerel.reliability.file_choice import joined
from framerel.reliability.settings import Settings
from framerel.reliability.systems import SystemResult
from framerel.runs.limit_state import LimitState
from framerel.runs.system import StudySystem, over_copies
from framerel.runs.system_truss import TrussSystem, idle_bars


def truss_system(limit_state: LimitState, settings: Settings) -> TrussSystem:
    return (_OverFiles if limit_state.study.space.files else TrussSystem)(limit_state, settings)


class _OverFiles(TrussSystem):
    """Each file has a system of its own, since the bars that are lost differ between fires."""

    def __init__(self, limit_state: LimitState, settings: Settings) -> None:
        super().__init__(limit_state, settings)
        self._parts = {
            number: TrussSystem(LimitState(study, limit_state.evaluator, limit_state.progress), settings)
            for number, study in self.study.given_each_file().items()
        }
        self.duration = max(part.duration for part in self._parts.values())
        self.collapse = max(part.collapse for part in self._parts.values())

    def result(self, time: float) -> StudySystem:
        """Return the system over all files, with the bars of the one that has the largest share of pf."""
        found = self._system(time, quick=False)
        shares = dict(zip(self._parts, (each.share or 0.0 for each in found.by_file), strict=True))
        leader = self._parts[max(shares, key=shares.__getitem__)].result(time)
        return replace(
            over_copies(found, self.options),
            warnings=(*found.warnings, *idle_bars(leader.bars)),
            bars=leader.bars,
            lost_bars=leader.lost_bars,
            evaluations=sum(part.evaluations for part in self._parts.values()),
        )

    def _system(self, time: float, *, quick: bool) -> SystemResult:
        return joined(
            self.study.space, {n: part._system(time, quick=quick) for n, part in self._parts.items()}
        )
