"""The first-order reliability method, with recovery from a failed search and a look for nearer points."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from framerel.arrays import FloatArray
from framerel.errors import InputError
from framerel.reliability.problem import SIGNED_ZERO, BudgetSpentError, Problem, generator
from framerel.reliability.rays import crossings, direction_search, unit
from framerel.reliability.results import CONVERGED, Result
from framerel.reliability.search import Found, Margin, gradient_search
from framerel.reliability.sensitivity import importance_vector, moment_derivatives
from framerel.reliability.settings import Settings
from framerel.reliability.variables import BatchFunction, RandomVector

DEFAULT_BUDGET = 20_000
SHELLS = (1.0, 2.0, 3.0, 4.5, 6.0, 8.0, 12.0)
RANDOM_PROBES = 12
WIDE_PROBES = 150
SHARP_KINK = 0.5  # a change of slope, over the gradient's length, that differences cannot smooth out

_REASONS = {
    "budget_spent": "FORM spent its budget before it converged. Allow more evaluations, or use sampling.",
    "unresolved": "g is unresolved where FORM needs it. Mend the model there, or use sampling.",
    "no_failures": "FORM found no failing point. pf may be next to 0, or g flat; check with subset.",
    "all_failed": "FORM found no safe point. pf may be next to 1, or g flat; check with mcs.",
    "not_converged": "FORM did not converge. Try a wider step or another start, or use sampling.",
}


@dataclass(frozen=True)
class Iteration:
    """The signed distance from the origin and the value of g, which a derivative-free step leaves as NaN."""

    beta: float
    g: float


@dataclass(frozen=True)
class DesignPoint:
    """A locally nearest point of g = 0. `alpha` points into the failure domain, so u = beta * alpha."""

    beta: float
    u: tuple[float, ...]
    alpha: tuple[float, ...]
    x: Mapping[str, float]
    smooth: bool


@dataclass(frozen=True, kw_only=True)
class FormResult(Result):
    """`alpha` and `gamma` are positive for a load and negative for a resistance."""

    alpha: Mapping[str, float] = field(default_factory=dict)
    gamma: Mapping[str, float] = field(default_factory=dict)
    design_point: Mapping[str, float] = field(default_factory=dict)
    design_point_u: tuple[float, ...] = ()
    dbeta_dmean: Mapping[str, float] = field(default_factory=dict)
    dbeta_dstd: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Iteration, ...] = ()
    design_points: tuple[DesignPoint, ...] = ()
    """All that were found, the nearest first. `beta` and `pf` are of the nearest alone."""


class _Search:
    """The design points found so far, which outlive a spent budget."""

    def __init__(self, margin: Margin, settings: Settings) -> None:
        self.margin, self.settings = margin, settings
        self.rng = generator(settings.seed, "form")
        self.points: list[Found] = []
        self.first_distance = math.nan
        self.last_path: tuple[tuple[float, float], ...] = ()
        self.nearest_crossing = math.inf  # the distance of the nearest probe beyond the surface

    def first(self, start: FloatArray) -> None:
        """Search from `start`, then from the best probes of ever wider spheres."""
        margin = self.margin
        self.descend(start, float(margin(start)[0]) if start.any() else margin.at_origin)
        if not self.points and start.any():
            self.descend(0 * start, margin.at_origin)
        tries = 0
        for radius in SHELLS:
            if self.points or tries >= 4:
                return
            probes = radius * self.directions()
            values = self.probe(probes)
            i = int(np.argmin(np.nan_to_num(values, nan=np.inf, posinf=np.inf)))
            if values[i] < 0:
                self.descend_from_beyond(probes[i])
            elif values[i] < margin.at_origin and tries < 2:
                self.descend(probes[i], float(values[i]))
            else:
                continue
            tries += 1

    def others(self) -> None:
        """Probe for failure that the known points do not explain, and search from there."""
        wanted, self.first_distance = self.settings.design_points, self.points[0].distance
        for _ in range(3):
            nearest = min(self.points, key=lambda point: point.distance)
            reach = 1.25 * nearest.distance + 1
            probes = np.vstack([self.beside(nearest), reach * _mirrors(nearest), reach * self.directions()])
            values = self.probe(probes)
            radii = np.linalg.norm(probes, axis=1)
            order = [i for i in np.lexsort((values, radii.round(6))) if values[i] < 0]
            searches = 0
            for i in order:
                closest = min(point.distance for point in self.points)
                explained = self.explains(probes[i])
                wasted = searches - len(self.points) >= 1
                if radii[i] < closest or not (explained or wasted or len(self.points) >= wanted):
                    self.descend_from_beyond(probes[i])
                    searches += 1
                if searches > 2 * wanted:
                    break
            if min(point.distance for point in self.points) > nearest.distance - 0.01:
                return

    def explains(self, u: FloatArray) -> bool:
        """Return whether `u` is beyond, or nearly beyond, the tangent plane at a known design point."""
        return any(point.normal @ u > 0.9 * point.distance - 0.3 for point in self.points)

    def directions(self) -> FloatArray:
        """Return both ways along every axis, and along some random lines."""
        size = self.margin.dimension
        lines = np.eye(size)
        if size == 2:
            angles = (np.arange(RANDOM_PROBES) + self.rng.random()) * np.pi / RANDOM_PROBES
            lines = np.c_[np.cos(angles), np.sin(angles)]
        elif size > 2:
            count = max(RANDOM_PROBES // 2, 20 - size)
            lines = np.vstack([lines, unit(self.rng.standard_normal((count, size)))])
        return np.vstack([lines, -lines])

    def beside(self, point: Found) -> FloatArray:
        """Return points just nearer than `point` and to its sides. They fail if it is a saddle or a ridge."""
        size = self.margin.dimension
        if size == 1 or point.distance < 0.1:
            return np.empty((0, size))
        sides = self.rng.standard_normal((2, size))
        if point.bends is not None:
            # What is left of the search's last correction points down a saddle, since that part grows.
            hollow = np.eye(size)[np.argsort(point.bends)[:2]]
            sides = np.vstack([point.normal, hollow, sides * np.abs(point.normal)])
        axis = unit(point.u)
        sides -= np.outer(sides @ axis, axis)
        sides = unit(sides[np.linalg.norm(sides, axis=1) > 1e-12][: size - 1])
        return (point.distance - 0.01) * unit(axis + 0.4 * np.vstack([sides, -sides]))

    def probe(self, points: FloatArray) -> FloatArray:
        values = self.margin(points)
        radii = np.linalg.norm(points[values < 0], axis=1)
        self.nearest_crossing = float(radii.min(initial=self.nearest_crossing))
        return values

    def descend_from_beyond(self, u: FloatArray) -> None:
        radius = float(np.linalg.norm(u))
        radius = min(radius, float(crossings(self.margin, unit(u)[None], radius, radius, 0.02)[0]))
        self.nearest_crossing = min(self.nearest_crossing, radius + 0.02)
        u = radius * unit(u)
        self.descend(u, float(self.margin(u)[0]), crossed=True)

    def descend(self, start: FloatArray, value: float, *, crossed: bool = False) -> None:
        """Search by gradients, then with wider differences, then without derivatives."""
        margin, settings = self.margin, self.settings
        # From a start on the surface, only points at least as near are worth meeting again.
        limit = float(np.linalg.norm(start)) + 0.02 if crossed else math.inf
        known = [point for point in self.points if point.distance <= limit]
        found = self.confirm(gradient_search(margin, start, value, settings.step, settings, known))
        path = found.path
        if found.outcome in ("stalled", "flat") and math.isfinite(path[-1][1]):
            wider = replace(settings, max_iterations=min(settings.max_iterations, 8))
            value = float(margin(found.u)[0]) if found.u is not start else value
            found = gradient_search(margin, found.u, value, min(8 * settings.step, 1.0), wider, known)
            found = self.confirm(replace(found, stalled=True))
            path += found.path[1:]
        strayed = found.distance > limit
        stuck = found.outcome == "stalled" or (crossed and found.outcome == "flat")
        if strayed or (stuck and found.distance > 0):
            found = direction_search(
                margin, start if strayed else found.u, settings.tolerance, self.rng, known
            )
            path += found.path
        self.last_path = path
        if found.outcome == "converged":
            twins = [point for point in self.points if point.near(found.u)]
            if all(found.distance < twin.distance - 0.005 for twin in twins):
                self.points = [point for point in self.points if not point.near(found.u)]
                self.points.append(replace(found, path=path))

    def confirm(self, found: Found) -> Found:
        """Accept a converged point only where g is seen to change sign, and not on a sharp corner."""
        if found.outcome != "converged":
            return found
        if found.kink > SHARP_KINK:
            return replace(found, outcome="stalled")
        reach = (5 if found.stalled else 2) * self.settings.tolerance
        before, beyond = self.margin(found.u + np.outer([-reach, reach], found.normal))
        if before > 0 > beyond:
            return found
        radius = float(crossings(self.margin, found.normal[None], found.distance, reach, reach / 4)[0])
        if abs(radius - found.distance) < 0.1:
            return replace(found, u=radius * found.normal, stalled=True)
        return replace(found, outcome="stalled")


def first_order(g: BatchFunction, space: RandomVector, settings: Settings) -> FormResult:
    """Return the signed distance to the nearest point of g = 0 that was found, and its sensitivities."""
    start = _start(space, settings.start)
    problem = Problem(g, space, settings.budget or DEFAULT_BUDGET)
    search = _Search(Margin(problem), settings)
    sign, status, notes = search.margin.sign, "not_converged", []
    try:
        if not math.isnan(search.margin.at_origin):
            search.first(start)
        if search.points and settings.design_points > 1:
            search.others()
    except BudgetSpentError:
        status = "budget_spent"
        notes.append("The budget ended the search for other design points.")
    points = sorted(search.points, key=lambda point: point.distance)
    if not points or search.nearest_crossing < points[0].distance - 0.02:
        if status != "budget_spent" and not points:
            if problem.unresolved:
                status = "unresolved"
            elif math.isinf(search.nearest_crossing):
                status = "no_failures" if sign > 0 else "all_failed"
        notes = [_REASONS[status]]
        if math.isfinite(search.nearest_crossing):
            notes.append(f"g changes sign within {search.nearest_crossing:.3f} of the origin.")
        history = _history(search.last_path, sign)
        return FormResult(
            status=status, evaluations=problem.evaluations, warnings=tuple(notes), history=history
        )

    nearest = points[0]
    notes += _warnings(search.first_distance, points, sign)
    if problem.unresolved:
        notes.append(
            f"g was unresolved at {problem.unresolved} trial points, which may hide a nearer failure."
        )
    beta, alpha = sign * nearest.distance + 0.0, sign * nearest.normal
    by_mean, by_std = moment_derivatives(space, nearest.u, alpha)
    return FormResult(
        status=CONVERGED,
        beta=beta,
        pf=float(special.ndtr(-beta)),
        evaluations=problem.evaluations,
        warnings=tuple(notes),
        alpha=space.named(alpha),
        gamma=space.named(importance_vector(space, alpha)),
        design_point=space.named(space.to_physical(nearest.u)),
        design_point_u=tuple(nearest.u.tolist()),
        dbeta_dmean=space.named(by_mean),
        dbeta_dstd=space.named(by_std),
        history=_history(nearest.path, sign),
        design_points=tuple(
            DesignPoint(
                sign * point.distance,
                tuple(point.u.tolist()),
                tuple((sign * point.normal).tolist()),
                space.named(space.to_physical(point.u)),
                smooth=point.bends is not None,
            )
            for point in points
        ),
    )


def all_design_points(
    g: BatchFunction, space: RandomVector, settings: Settings, form: FormResult
) -> tuple[FloatArray, int]:
    """Return FORM's design points and any that a wider, dearer look finds, with the evaluations made.

    FORM's probes lie on one sphere, where a random direction seldom meets a region in many dimensions.
    Widely scattered normal points pass a plane equally often in any dimension.
    """
    problem = Problem(g, space, settings.budget)
    search = _Search(Margin(problem), settings)
    for point in form.design_points:
        search.points.append(
            Found("converged", np.array(point.u), search.margin.sign * np.array(point.alpha), ())
        )
    distance, wasted = search.points[0].distance, 0
    with contextlib.suppress(BudgetSpentError):
        probes = max(0.7 * distance, 1.0) * search.rng.standard_normal((WIDE_PROBES, len(space)))
        probes = np.array([u for u in probes if not search.explains(u)]).reshape(-1, len(space))
        beyond = probes[search.margin(probes) < 0]
        for u in beyond[np.argsort(np.linalg.norm(beyond, axis=1))]:
            if wasted < 2 and not search.explains(u):
                before = len(search.points)
                search.descend_from_beyond(u)
                wasted += len(search.points) == before
    return np.array([point.u for point in search.points]), problem.evaluations


def _mirrors(point: Found) -> FloatArray:
    """Return the directions in which a symmetric g has its other design points."""
    axis = unit(point.u)
    flips = 1 - 2 * np.eye(len(axis))[np.argsort(-np.abs(axis))[:3]]
    return np.vstack([-axis, flips * axis])


def _start(space: RandomVector, start: Mapping[str, float] | None) -> FloatArray:
    medians = space.named(space.to_physical(np.zeros(len(space))))
    if not start:
        return np.zeros(len(space))
    for name, value in start.items():
        if name not in medians:
            raise InputError(f"start names {name!r}; the variables are {', '.join(space.names)}")
        if not np.isfinite(
            space.marginals[space.names.index(name)].to_normal(np.asarray(value, dtype=float))
        ):
            raise InputError(f"start gives {name} = {value}; it must lie inside that variable's range")
    return space.to_standard([start.get(name, median) for name, median in medians.items()])


def _history(path: tuple[tuple[float, float], ...], sign: float) -> tuple[Iteration, ...]:
    return tuple(
        Iteration(sign * distance + 0.0, 0.0 if abs(value) < 10 * SIGNED_ZERO else sign * value)
        for distance, value in path
    )


def rivals_warning(betas: list[float]) -> list[str]:
    """Warn of the design points after the first that would add more than 2 % to its probability."""
    rivals = [beta for beta in betas[1:] if special.ndtr(-abs(beta)) > 0.02 * special.ndtr(-abs(betas[0]))]
    listed = ", ".join(f"{beta:.3f}" for beta in rivals)
    return [f"Other design points (beta {listed}) are not in this pf; use importance or auto."] * bool(rivals)


def warnings_but_rivals(form: FormResult) -> tuple[str, ...]:
    """Return the warnings that still hold once all design points of a positive beta are counted."""
    betas = [point.beta for point in form.design_points]
    settled = rivals_warning(betas) if betas and betas[0] > 0 else []
    return tuple(warning for warning in form.warnings if warning not in settled)


def _warnings(first: float, points: list[Found], sign: float) -> list[str]:
    nearest, notes = points[0], []
    if first > nearest.distance + 0.01:
        notes.append(
            f"A first search ended at beta {sign * first:.3f}, but a nearer design point was found "
            f"at {sign * nearest.distance:.3f} and is the one reported."
        )
    notes += rivals_warning([sign * point.distance for point in points])
    if nearest.bends is None:
        notes.append(
            "The design point was found without derivatives: g has a corner, a jump or noise there, "
            "so FORM's pf and alpha are rough. Check by sampling."
        )
    elif nearest.stalled:
        notes.append("A kink or noise in g ended the search: beta is good to about 0.01, alpha less so.")
    return notes
