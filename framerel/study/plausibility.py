"""Inputs that pass each table's own checks, and would still make a probability too low."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from framerel.arrays import FloatArray
from framerel.errors import InputError
from framerel.fire.base import AMBIENT, design_factor
from framerel.heating.exposure import Part
from framerel.heating.protection import Insulation
from framerel.steel.material import DENSITY
from framerel.study.schema.base import evaluate
from framerel.study.schema.kind import FireModel

if TYPE_CHECKING:
    from framerel.study.study import Study

_OFTEN_CLIPPED = 0.1
_SHORTFALL = 0.95  # of the design fire's rise, which the 95th percentile of a factor must reach
_GRADES = (200.0, 460.0)  # MPa: S235 in thick plates, to S460 (EN 1993-1-2:2005, 1.1.2(6))
_MEAN_OVER_NOMINAL = 1.2  # a generous ratio of a grade's mean yield strength to its nominal one
_LARGE_COV = 2.0
_DRAWS = 1000
_HEAVY = 4.5  # phi up to which Eq. 4.27 is within 5 % of conduction through the layer


def clipped_loads(study: "Study", clipped: Mapping[str, str]) -> list[str]:
    """Refuse a load whose mean is negative, and warn of one that is often so.

    `clipped` holds the variables whose negative samples count as zero, each with a key that names it.
    """
    found = []
    for name, key in clipped.items():
        what = f"variables.{name}" if name in study.means else f'"{name}"'
        if (mean := evaluate(name, study.means).item()) < 0:
            raise InputError(
                f"{what} has a mean of {mean:g}, but {key} cannot be negative. Give it a positive mean: the "
                "key's size is positive in its own direction."
            )
        if (share := float((_draws(study, name) < 0).mean())) > _OFTEN_CLIPPED:
            found.append(
                f"{what} is negative in {share:.0%} of the samples, and {key} then counts as zero, "
                "so the load never acts the other way. Choose a law that stays positive; in a frame or a "
                "truss, a load that reverses names the variable as its size, not as its factor."
            )
    return found


def percent_covs(study: "Study") -> list[str]:
    return [
        f"variables.{name}.cov is {each.cov:g}; if that is in per cent, write {each.cov / 100:g}."
        for name, each in study.header.variables.items()
        if each.cov and each.cov >= _LARGE_COV
    ]


def steel_grades(study: "Study") -> list[str]:
    """Warn of steel that the factors were not made for, of a weaker grade, or of fy counted twice."""
    steel, found = study.body["steel"], _fy_counted_twice(study)
    for place, table in _tables_with_fy(study).items():
        fy = table["fy_MPa"]
        mean, grade = evaluate(fy, study.means).item() if isinstance(fy, str) else fy, table.get("grade_MPa")
        least = mean / _MEAN_OVER_NOMINAL if grade or isinstance(fy, str) else mean
        if not (
            (mean >= _GRADES[0] and max(least, grade or 0) <= _GRADES[1]) or steel.get("reduction_table")
        ):
            found.append(
                f"{place}.fy_MPa is {mean:g}, outside the grades S235 to S460 that EN 1993-1-2 covers. Its "
                "reduction factors may overrate this steel when hot."
            )
        if grade and mean > 1.5 * grade:
            found.append(
                f"{place}.fy_MPa is {mean:g}, but the section is classed for a grade of {grade:g} MPa, so "
                "local buckling may be underrated; check grade_MPa."
            )
    return found


def fy_cov(study: "Study") -> float | None:
    """Return the CoV that `steel.scatter` leaves out: the least of any member's fy, or None if all are fixed.

    It runs before the tables are checked, so it passes over what their checks will refuse.
    """
    if not isinstance(steel := study.body.get("steel"), Mapping) or "scatter" not in steel:
        return None
    given = [table["fy_MPa"] for table in _tables_with_fy(study).values()]
    random = [fy for fy in given if isinstance(fy, str) and study.named_in(fy)]
    if not random:
        return None
    covs = [
        float(draws.std() / np.maximum(draws.mean(), 1)) for draws in (_draws(study, fy) for fy in random)
    ]
    return float(np.nan_to_num(min(covs))) if len(random) == len(given) else 0.0


def _fy_counted_twice(study: "Study") -> list[str]:
    """Warn of a truss whose bars have a scatter of fy beside that of `steel.scatter`."""
    measured = study.body["steel"].get("scatter", "none") != "none"
    note = (
        "scatter.fy_cov and steel.scatter both hold the scatter of fy. It is counted twice, so pf is too "
        "high; delete scatter.fy_cov."
    )
    return [note] * bool(measured and study.body.get("scatter", {}).get("fy_cov"))


def _tables_with_fy(study: "Study") -> dict[str, Mapping[str, Any]]:
    """Return the steel, and each member or kind of member that has an fy of its own, by their places."""

    def within(table: object, place: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
        if isinstance(table, Mapping):
            if table.get("fy_MPa") is not None:
                yield place, table
            for key, inner in table.items():
                yield from within(inner, f"{place}.{key}".lstrip("."))

    return dict(within(study.body, ""))


def heavy_layers(parts: Sequence[Part]) -> list[str]:
    """Warn where phi of EN 1993-1-2:2005, Eq. 4.27 is so large that it delays the heating too much."""
    stored = [
        cover.heat_capacity * cover.thickness * cover.heated_factor(part.section_factor, part.box_factor)
        for part in parts
        if part.exposed and not part.profile and isinstance(cover := part.protection, Insulation)
    ]
    phi = max(stored, default=0.0) / (DENSITY * 600)
    note = (
        f"The protection stores {phi:.1f} times as much heat as the steel. Beyond {_HEAVY:g}, EN 1993-1-2 "
        "Eq. 4.27 keeps the steel cool for too long, by up to twice; density_kg_m3 = 0 is on the safe side."
    )
    return [note] * bool(phi > _HEAVY)


def lost_scatter(study: "Study", model: FireModel) -> list[str]:
    """Warn if a design curve is lowered to its mean and nothing puts its scatter back."""
    fire = model.fire
    if fire.basis != "design":
        return []
    needed, start = (
        design_factor(fire.design_cov),
        'fire.basis is "design", so the fire is lowered to its mean',
    )
    mend = f'Make fire.factor lognormal with mean 1 and cov {fire.design_cov:g}, or write basis = "mean".'
    gas = _upper_factor(study, study.body["fire"].get("factor"))
    if gas >= _SHORTFALL * needed:
        return []
    if fire.scatter == "steel":
        steel = _upper_factor(study, study.body.get("factors", {}).get("steel_temperature"))
        lowered, design = _peak_rises(study, model, gas), _peak_rises(study, model, needed)
        worst = int((design - steel * lowered).argmax())
        if steel * lowered[worst] >= _SHORTFALL * design[worst]:
            return []
        return [
            f"{start}, and factors.steel_temperature does not put its scatter back: at its 95th percentile "
            f"the steel reaches {AMBIENT + steel * lowered[worst]:.0f} °C, against "
            f"{AMBIENT + design[worst]:.0f} °C in the design fire. So pf may be far too low. {mend}"
        ]
    lack = "the gas is not random" if gas == 1 else f"fire.factor scatters too little ({gas:.3g} of its mean "
    lack += f"at the 95th percentile, against {needed:.3g})" * (gas != 1)
    if study.named_in(study.body.get("factors", {}).get("steel_temperature")):
        mend += ' If the factor on steel temperature stands for it, fire.scatter = "steel" has that checked.'
    return [f"{start}, but {lack}. Nothing puts its scatter back, so pf may be far too low. {mend}"]


def _upper_factor(study: "Study", given: object) -> float:
    """Return a factor's 95th percentile over its mean, which is 1 for a constant."""
    if not isinstance(given, str):
        return 1.0
    return float(np.nanquantile(_draws(study, given), 0.95) / evaluate(given, study.means).item())


def _draws(study: "Study", text: str) -> FloatArray:
    """Return a fixed, stratified sample of a variable, or of a formula as if its own were independent."""
    rng = np.random.default_rng(0)
    laws = {name: study.header.variables[name].marginal() for name in sorted(study.named_in(text))}
    return evaluate(text, {name: rng.permutation(law.stratified(_DRAWS)) for name, law in laws.items()})


def _peak_rises(study: "Study", model: FireModel, factor: float) -> Any:
    """Return each part's highest rise in °C up to the time demand, with the gas's rise times `factor`."""
    fire = model.fire.model_copy(update={"factor": model.fire.factor * factor})
    heating = model.model_copy(update={"fire": fire}).case(study.files).heating
    until = study.header.reliability.demand or heating.time[-1]
    return heating.steel[heating.time <= until].max(axis=0) - AMBIENT
