"""The fires that a study lists, each as a study of its own with its frequency."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from framerel.design.variants import failure_of, variant, with_table
from framerel.errors import InputError
from framerel.study.changes import Keys, leaves, parse_key
from framerel.study.schema.building import Compartment
from framerel.study.schema.risk import ScenarioTable
from framerel.study.study import Study, naming

_ROUNDING = 0.002  # by which the weights may miss 1, as three thirds written 0.333 do
_PLACES = (("fire", "localised", "x_m"), ("fire", "travelling", "start_m"))


@dataclass(frozen=True)
class Scenario:
    name: str
    study: Study
    frequency: float  # of fully developed fires, per year
    source: str  # where that comes from: "given", "weight" or "flashover"


def scenarios_of(study: Study, *, each_compartment: bool = False) -> tuple[list[Scenario], list[str]]:
    """Return the fires that happen at all, and warnings. Without [scenarios], the study is the only one."""
    tables = study.header.scenarios or {"the study's fire": ScenarioTable()}
    variants = {name: with_table(study, name, table.changes) for name, table in tables.items()}
    with naming(study.name):
        sharing = {name: table for name, table in tables.items() if _shares_flashover(name, table)}
        weights = _weights(study, sharing)
        found = []
        for name, table in tables.items():
            own = variants[name]
            if table.frequency_per_year is not None:
                found.append(Scenario(name, own, table.frequency_per_year, "given"))
            else:
                source = "weight" if table.weight is not None else "flashover"
                found.append(Scenario(name, own, _frequency(name, own) * weights.get(name, 1.0), source))
            _require_alike(study, name, own)
        if not (found := [each for each in found if each.frequency]):
            raise InputError("every scenario has a frequency of 0; give one of them a frequency above 0.")
        warnings = _unseen_compartments(study, found) if not each_compartment else _spread(study)
        if each_compartment:
            found = [one for each in found for one in _in_each_compartment(study, each, len(tables) > 1)]
    return found, warnings


def _changed(table: ScenarioTable) -> list[Keys]:
    return [keys for key, value in table.changes.items() for keys in leaves(parse_key(key), value)]


def _shares_flashover(name: str, table: ScenarioTable) -> bool:
    """Return whether the scenario takes its frequency from the study's own [flashover]."""
    own = any(keys[0] == "flashover" for keys in _changed(table))
    if own and (table.frequency_per_year is not None or table.weight is not None):
        other = "weight" if table.frequency_per_year is None else "frequency_per_year"
        raise InputError(
            f"scenarios.{name} has a {other} and also changes flashover, and each says how often it burns; "
            "keep one of them."
        )
    return not own and table.frequency_per_year is None


def _weights(study: Study, sharing: Mapping[str, ScenarioTable]) -> dict[str, float]:
    """Return the shares of the study's own fires, which count each of those fires exactly once."""
    if not sharing:
        return {}
    if study.header.flashover is None:
        name = next(iter(sharing)) if study.header.scenarios else "NAME"
        raise InputError(
            "nothing says how often the fire happens; add a [flashover] table, or "
            f"scenarios.{name}.frequency_per_year."
        )
    if len(sharing) > 1 and (lacking := [name for name, table in sharing.items() if table.weight is None]):
        raise InputError(
            f"scenarios.{lacking[0]} takes all the fires of [flashover], and so would count those of "
            f"scenarios.{next(name for name in sharing if name != lacking[0])} twice; give it a weight, a "
            "frequency_per_year, or its own changes.flashover.area_m2."
        )
    weights = {name: 1.0 if table.weight is None else table.weight for name, table in sharing.items()}
    if abs((total := sum(weights.values())) - 1) > _ROUNDING:
        fault = "counted twice" if total > 1 else "left out"
        raise InputError(
            f"the weights of the scenarios {', '.join(weights)} add up to {total:.4g}, so some fires would "
            f"be {fault}; make them add up to 1."
        )
    return {name: weight / total for name, weight in weights.items()}


def _frequency(name: str, study: Study) -> float:
    """Return the yearly rate of the Poisson process that has the probability of [flashover]."""
    flashover = study.header.flashover
    assert flashover
    if flashover.given is None:
        return -math.log1p(-flashover.summary()["flashover_per_year"])
    if flashover.given == 1:
        raise InputError(
            f'flashover.probability is 1 in "{name}", and a certain fire has no frequency; give a lower one, '
            "or a scenario with frequency_per_year."
        )
    return -math.log1p(-flashover.given) / flashover.years


def _require_alike(study: Study, name: str, own: Study) -> None:
    if failure_of(own) != failure_of(study):
        raise InputError(
            f"scenarios.{name} changes what counts as failure, so its probability cannot be added to the "
            "others; set that in the study itself."
        )


def compartments_of(study: Study) -> tuple[tuple[Compartment, ...], tuple[Compartment, ...]]:
    """Return all the compartments of a [building], and those that burn."""
    building = getattr(study.model(), "building", None) if study.in_fire else None
    return (building.all_compartments(), building.burning()) if building else ((), ())


def _unseen_compartments(study: Study, scenarios: list[Scenario]) -> list[str]:
    burnt = {each.name for scenario in scenarios for each in compartments_of(scenario.study)[1]}
    every = compartments_of(study)[0]
    if not (unseen := [each for each in every if each.name not in burnt]):
        return []
    return [
        f"No scenario has a fire in {len(unseen)} of the building's {len(every)} compartments, so this is "
        "not the whole building's risk. --each-compartment tries them all."
    ]


def _spread(study: Study) -> list[str]:
    count = len(compartments_of(study)[1])
    return [
        f"The study's fire fills {count} compartments, but here each burns alone, which may be milder. If "
        "fire spreads between bays, join them in building.compartments."
    ] * (count > 1)


def _in_each_compartment(study: Study, scenario: Scenario, named: bool) -> Iterator[Scenario]:
    """Yield the scenario in every compartment, with a frequency in proportion to the floor area."""
    every, burning = compartments_of(scenario.study)
    if not every:
        raise InputError("--each-compartment needs a [building] table; list other fires as [scenarios.NAME].")
    if [each.name for each in burning] != [each.name for each in compartments_of(study)[1]]:
        raise InputError(
            f"scenarios.{scenario.name} chooses its own compartment, so --each-compartment would count it "
            "twice; drop one of them."
        )
    width = sum(each.right - each.left for each in burning)
    for each in every:
        name = f"{scenario.name}, {each.name}" if named else each.name
        changes = {("building", "on_fire"): each.on_fire, **_moved_fire(scenario.study, burning, each)}
        frequency = scenario.frequency * (each.right - each.left) / width
        yield Scenario(name, variant(scenario.study, changes, name), frequency, scenario.source)


def _moved_fire(study: Study, burning: tuple[Compartment, ...], to: Compartment) -> dict[Keys, Any]:
    """Return the changes that put a localised or travelling fire at the same place in another compartment."""
    left, right = min(each.left for each in burning), max(each.right for each in burning)
    stretch, changes = (to.right - to.left) / (right - left), dict[Keys, Any]()
    for keys in _PLACES:
        if (table := study.data.get("fire", {}).get(keys[1])) is None:
            continue
        place = table.get(keys[2], 0.0)
        changes[keys] = (
            f"{to.left!r} + {stretch!r} * (({place}) - {left!r})"
            if isinstance(place, str)
            else to.left + stretch * (place - left)
        )
    return changes
