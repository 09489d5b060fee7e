"""What every reliability method returns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
import scipy  # which loads `special` on first use; checking a study seldom needs it

from framerel.reliability.rare_sample import RareSample

CONVERGED = "converged"
Z95 = 1.959963984540054  # the 97.5th percentile of the standard normal law
MISSED_TARGET = "The target cov"  # how that warning starts
_AGREEMENT = 0.25  # in beta: how far outside a sampled interval another answer may lie
BULKY = {"summary": False}  # metadata of a field that stays out of the summary
IF_ANY = {"optional": True}  # of one that stays out while it is empty


@dataclass(frozen=True)
class FileShare:
    """One of several fire files: its probability, the pf in that fire, and its share of the whole pf."""

    file: str
    weight: float
    pf: float | None
    share: float | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """`beta` and `pf` are None unless `status` is "converged"; the warnings then say why."""

    status: str
    beta: float | None = None
    pf: float | None = None
    evaluations: int = 0
    """The evaluations of g that this method made itself, without those of results that it reused."""
    warnings: tuple[str, ...] = ()
    by_file: tuple[FileShare, ...] = field(default=(), metadata=IF_ANY, repr=False)
    """With `fire.files`, each file's part in pf."""

    @property
    def converged(self) -> bool:
        return self.status == CONVERGED

    def summary(self) -> dict[str, Any]:
        """Return the result as strict JSON data, with None for anything that is not finite."""
        return plain(self)


@dataclass(frozen=True, kw_only=True)
class Estimate(Result):
    """A sampled probability."""

    ci95: tuple[float, float] | None = None
    """The 95 % interval of pf, with unresolved samples counted as safe below and as failed above."""
    cov: float | None = None
    """The coefficient of variation of the estimate."""
    unresolved: int = 0
    pf_bounds: tuple[float, float] | None = None
    """The estimate with the unresolved samples counted as safe, and as failed."""
    rare: RareSample | None = field(default=None, metadata=BULKY, repr=False, compare=False)

    @property
    def precision(self) -> float:
        """The standard error over the smaller of pf and 1 - pf; infinite without an estimate."""
        if self.pf is None or self.cov is None or not 0 < self.pf < 1:
            return math.inf
        return self.cov * self.pf / min(self.pf, 1 - self.pf)


E = TypeVar("E", bound=Estimate)


def weigh_unresolved(result: E) -> E:
    """Warn of unresolved samples, and withhold pf when they could matter more than the sampling error."""
    if not result.unresolved or result.pf_bounds is None:
        return result
    low, high = result.pf_bounds
    note = (
        f"{result.unresolved} samples are unresolved: pf is {low:.4g} if they are all safe, "
        f"and {high:.4g} if they all fail."
    )
    result = replace(result, warnings=(*result.warnings, note))
    if result.pf is not None and result.cov is not None:
        allowed = max(Z95 * result.cov * result.pf, 0.02 * min(result.pf, 1 - result.pf))
        if high - low <= allowed:
            return result
    return replace(result, status="unresolved", pf=None, beta=None, cov=None)


def among_resolved(low: float, high: float) -> float:
    """Return pf from its two bounds, with unresolved samples failing in the proportion of the others."""
    return low / (1 - (high - low)) if high < 1 else low


def complement(result: E) -> E:
    """Turn an estimate of the probability of survival into one of failure."""

    def mirror(pair: tuple[float, float] | None) -> tuple[float, float] | None:
        return None if pair is None else (1 - pair[1], 1 - pair[0])

    result = replace(result, ci95=mirror(result.ci95), pf_bounds=mirror(result.pf_bounds))
    if result.pf is None or result.beta is None or result.cov is None:
        return replace(result, status="all_failed") if result.status == "no_failures" else result
    return replace(result, pf=1 - result.pf, beta=-result.beta, cov=result.cov * result.pf / (1 - result.pf))


def withhold(result: E, status: str, note: str) -> E:
    """Return the result without pf and beta, and with the reason."""
    return replace(result, status=status, pf=None, beta=None, cov=None, warnings=(*result.warnings, note))


def missed_target(target: float, count: int) -> str:
    """Return the warning for sampling that stopped at its limit."""
    return f"{MISSED_TARGET} of {target:g} was not reached in {count} evaluations; allow more."


def reliability_index(pf: float) -> float:
    """Return beta = -Phi^-1(pf)."""
    return 0.0 - float(scipy.special.ndtri(pf))


def beta_bounds(interval: Sequence[float], weight: float = 1.0) -> tuple[float, float]:
    """Return the lowest and the highest beta of an interval of pf, with pf multiplied by `weight`."""
    low, high = interval
    return reliability_index(high * weight), reliability_index(low * weight)


def contradicts(interval: Sequence[float], beta: float) -> bool:
    """Return whether a sampled interval of pf rules out another method's beta."""
    lowest, highest = beta_bounds(interval)
    return not lowest - _AGREEMENT <= beta <= highest + _AGREEMENT


def plain(value: Any) -> Any:
    """Turn results, arrays and mappings into strict JSON data."""
    if is_dataclass(value):
        kept = ((each, getattr(value, each.name)) for each in fields(value) if each.metadata != BULKY)
        return {each.name: plain(item) for each, item in kept if each.metadata != IF_ANY or item}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
