"""What a member study adds to its summary: beta against temperature and time, and critical temperatures."""

import contextlib
import functools
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from framerel.arrays import FloatArray
from framerel.errors import InputError
from framerel.fire.base import BURNOUT
from framerel.limit_states.batch import log_margin
from framerel.limit_states.member import MemberCase
from framerel.reliability.form import doubts, first_order
from framerel.reliability.problem import generator, standard_normal
from framerel.reliability.resistance_model import resistance_model
from framerel.reliability.settings import Settings
from framerel.runs import curves
from framerel.runs.batches import Batch
from framerel.runs.limit_state import LimitState
from framerel.study.assumptions import by_the_code
from framerel.study.schema.member import MemberStudy
from framerel.study.study import Study, make_study

_TEMPERATURES = (20.0, 100, 200, 300, *range(400, 800, 25), *range(800, 1200, 50), 1199)
_LOWEST_BETA = -1.0  # a curve ends below this and its targets
_ITERATIONS = 60
_LONG_FIRE = 5.0  # standard deviations towards heat
_MOMENT_POINTS, _FEW_POINTS = 8192, 256


class AtTemperature:
    """The member's reliability at a given steel temperature, whatever fire brings it there."""

    def __init__(self, study: Study, settings: Settings) -> None:
        study = next(iter(study.given_each_file().values()), study)
        self.study, self.settings, self.batch = study, settings, Batch.of(study)
        # One variable may both feed the fire and load the member, as stored goods do.
        mechanical = self.batch.named_in("member", *MemberStudy.ARRAYS)
        heating = [name for name in self.batch.shaping if name not in mechanical]
        self._idle = np.isin(study.space.names, heating)
        in_arrays = len(heating) == len(self.batch.shaping)
        self._count = max(_MOMENT_POINTS if in_arrays else _FEW_POINTS, 4 * len(study.space))
        self.curves = {"form": curves.Curve(self._form, "°C"), "moments": curves.Curve(self._moments, "°C")}
        self.beta = {method: curve.beta for method, curve in self.curves.items()}

    def critical(self, method: str, target: float | None) -> dict[str, Any]:
        curve = self.curves[method]
        temperatures = curve.until_below(_TEMPERATURES, math.inf if target is None else target)
        status, found, warnings = curve.crossing(temperatures, target)
        return {"status": status, "temperature_C": found, "warnings": warnings}

    def sampled(self, theta: float) -> FloatArray:
        """Return each mode's effect and resistance in a fixed sample, shaped (modes, 2, samples)."""
        return np.concatenate(
            [
                [[np.broadcast_to(x, len(rows)) for x in pair] for pair in case.checks(theta).values()]
                for rows, case in self._sample
            ],
            axis=2,
        )

    @functools.cached_property
    def _sample(self) -> list[Any]:
        space = self.study.space
        u = standard_normal("sobol", self._count, len(space), generator(0, "moments"))
        # With its mirror image and an exact covariance, the sample's own error all but vanishes.
        u = np.vstack([u, -u])
        u = u @ np.linalg.inv(np.linalg.cholesky(u.T @ u / len(u))).T
        return list(self.batch.cases(self._without_heating(space.to_physical(u))))

    def _without_heating(self, points: FloatArray) -> FloatArray:
        return np.where(self._idle, self.study.space.means, points)

    def _form(self, theta: float) -> curves.Point:
        def g(points: FloatArray) -> FloatArray:
            return self.batch.values(self._without_heating(points), lambda case: log_margin(case.used(theta)))

        return curves.form_point(g, self.study.space, self.settings)

    def _moments(self, theta: float) -> curves.Point:
        """Maślak's Eq. 5.4: the mean of R - E over its standard deviation, in the weakest mode."""
        effect, resistance = self.sampled(theta).swapaxes(0, 1)
        margin = resistance - effect
        if margin.shape[1] < 2 * self._count:
            return curves.of_moments(math.nan)  # they would be the moments of the possible samples alone
        mean, std = margin.mean(axis=1), margin.std(axis=1)
        certain = std <= 1e-12 * np.abs(mean)
        betas = np.where(certain, np.copysign(np.inf, mean), mean / np.where(certain, 1, std))
        return curves.of_moments(float(betas.min()))


def summarise(
    limit_state: LimitState,
    settings: Settings,
    demand: float,
    target: float | None,
    classes: Mapping[str, float | None],
) -> dict[str, Any]:
    """Return the member's keys of summary.json. `target` and `classes` are betas given the fire."""
    study = limit_state.study
    # A point of a curve is not worth a long search. Sampling takes over from one that is cut short.
    settings = replace(settings, budget=settings.budget or _ITERATIONS * (2 * len(study.space) + 4))
    model, member = study.model(), AtTemperature(study, settings)
    assert isinstance(model, MemberStudy)
    method = model.critical.method
    nominal = by_the_code(study).case(study.means | model.critical.characteristic)
    assert isinstance(nominal, MemberCase)
    temperatures = member.curves[method].until_below(_TEMPERATURES, _lowest(target))
    found = {name: member.critical(name, target) for name in member.beta}
    conventional = float(nominal.critical_temperatures().item()) if model.critical.characteristic else None

    return {
        "critical_temperature_C": found[method]["temperature_C"],
        "critical_temperature": {
            "method": method,
            "status": found[method]["status"],
            "warnings": found[method]["warnings"],
            "conventional_C": conventional,
            "by_method": found,
            "by_class": {name: member.critical(method, beta) for name, beta in classes.items()},
        },
        "beta_in_temperature": {"steel_C": temperatures}
        | {name: [each.beta(theta) for theta in temperatures] for name, each in member.curves.items()}
        | {
            f"{name}_status": [each.point(theta).status for theta in temperatures]
            for name, each in member.curves.items()
        },
        # FORM at each minute would need thousands of computed fires.
        **(
            {} if study.cfast_variables else {"beta_in_time": _in_time(limit_state, settings, demand, target)}
        ),
        "resistance_model": _resistance(member, nominal, found[method]["temperature_C"] or _TEMPERATURES[0]),
        "other_reductions": {
            code: _with_reduction(limit_state, code, settings, demand, target)
            for code in model.critical.compare
        },
    }


def _in_time(
    limit_state: LimitState, settings: Settings, demand: float, target: float | None
) -> dict[str, Any]:
    study, lowest = limit_state.study, _lowest(target)

    def at_time(minutes: float) -> curves.Point:
        time = 60 * minutes
        return curves.form_point(
            limit_state.margin(time), study.space, limit_state.with_hot_side(settings, time)
        )

    end = _end_of_curve(limit_state, demand)
    lasts = min(study.case(study.means).resistance().value, end) / 60
    step = next(
        (step for step in (1, 2, 5, 10, 30) if lasts <= step * (30 if limit_state.in_arrays else 12)), 60
    )
    curve = curves.Curve(at_time, "min")
    minutes = curve.until_below(curves.minutes_until(end / 60, demand / 60, step), lowest)
    return curves.in_time("form", curve, minutes, target)


def _lowest(target: float | None) -> float:
    return _LOWEST_BETA if target is None else min(_LOWEST_BETA, target)


def _end_of_curve(limit_state: LimitState, demand: float) -> float:
    """Return a time in s by which beta has stopped falling: a long natural fire outlasts the mean one."""
    study = limit_state.study
    if limit := study.model().limit(study.files):
        return limit
    hot = limit_state.with_hot_side(Settings(), BURNOUT).hot_direction(study.space.names)
    found = []
    for each in study.given_each_file().values() or [study]:
        found.append(each.case(each.means))
        with contextlib.suppress(InputError):  # an impossible sample
            found.append(each.case(each.space.named(each.space.to_physical(_LONG_FIRE * hot))))
    cases = [case for case in found if isinstance(case, MemberCase)]
    end = 60.0 * max(math.ceil(case.hottest_by / 60) for case in cases)
    return end if demand >= BURNOUT else max(end, demand)


def _resistance(member: AtTemperature, nominal: MemberCase, theta: float) -> dict[str, Any]:
    """Return the statistics of the governing resistance, in kN or kNm, as Król describes one."""
    mode = max(nominal.modes, key=lambda name: nominal.used(theta, name).item())
    sampled, value = (
        member.sampled(theta)[nominal.modes.index(mode), 1],
        nominal.checks(theta)[mode][1].item(),
    )
    found = resistance_model(
        value / 1e3, [(float(sampled.mean() / value), float(sampled.std() / sampled.mean()))]
    )
    keys = ("mean", "bias", "cov", "log_mean", "log_std")
    return {"mode": mode, "steel_C": theta, "nominal": value / 1e3} | {
        key: getattr(found, key) for key in keys
    }


def _with_reduction(
    limit_state: LimitState, code: str, settings: Settings, demand: float, target: float | None
) -> dict[str, Any]:
    study = limit_state.study
    steel = {key: value for key, value in study.data["steel"].items() if key != "reduction_table"}
    other = make_study(study.name, {**study.data, "steel": steel | {"reduction": code}}, study.files)
    model, batch = other.model(), Batch.of(other)
    assert isinstance(model, MemberStudy)
    g = functools.partial(batch.margins, time=demand, mode=None)
    form = first_order(g, other.space, limit_state.with_hot_side(settings, demand), derivatives=False)
    critical = AtTemperature(other, settings).critical(model.critical.method, target)
    own = [warning for warning in other.warnings if warning not in study.warnings]
    return {
        "status": form.status,
        "beta": form.beta,
        "pf": form.pf,
        "critical_temperature_C": critical["temperature_C"],
        "critical_temperature_status": critical["status"],
        "warnings": [*own, *doubts(form), *critical["warnings"]],
    }
