"""A loaded frame in its fire: all that decides the structural analysis, and nothing of the checks."""

import functools
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from framerel.fire.base import Fire
from framerel.heating.exposure import Exposure, Heating, Part, heat
from framerel.heating.extent import until_cooled
from framerel.structure.analysis import Analysis
from framerel.structure.frame import Frame, Loads, Strength
from framerel.structure.mesh import LumpedLoads, Mesh, build_mesh, lump
from framerel.structure.temperatures import Temperatures, distinct_temperatures


@dataclass(frozen=True)
class HeatedFrame:
    frame: Frame
    strength: Strength
    loads: Loads
    fire: Fire
    duration: float  # s
    members: tuple[Exposure, ...]
    springs: tuple[Exposure, ...]
    deflection_limit: float  # m
    reverse: tuple[bool, ...]  # turns the sway, then each bow, against the elastic deflection
    temperature_factor: float = 1.0  # on the steel's rise above ambient
    max_step: float = 150.0  # °C
    reference: bool = False

    @functools.cached_property
    def mesh(self) -> Mesh:
        return build_mesh(self.frame)

    @functools.cached_property
    def lumped(self) -> LumpedLoads:
        return lump(self.mesh, self.loads)

    @property
    def heating(self) -> Heating:
        """The temperatures of each element and then each spring, before `temperature_factor`."""
        return heat(self.fire, _parts(self.mesh, self.members, self.springs), self.duration)

    @functools.cached_property
    def temperatures(self) -> Temperatures:
        shared = _temperatures(self.mesh, self.members, self.springs, self.fire, self.duration)
        return replace(shared, factor=self.temperature_factor)

    @functools.cached_property
    def overheating(self) -> tuple[float, int]:
        """When the first element reaches 1200 °C, or infinity, and which it is."""
        return self.temperatures.overheating(len(self.mesh.ends))

    def start(self) -> Analysis:
        """Load the frame at 20 °C."""
        return Analysis(
            self.mesh,
            self.strength,
            self.lumped.nodal,
            self.temperatures,
            self.deflection_limit,
            yielding_step=self.max_step / 6,
            reverse=self.reverse,
            reference=self.reference,
        )


@functools.lru_cache(maxsize=4)
def whole_fire(mesh: Mesh, members: tuple[Exposure, ...], springs: tuple[Exposure, ...], fire: Fire) -> float:
    """Return the time in s by which the fire has burnt out and the frame has cooled."""
    return until_cooled(fire, _parts(mesh, members, springs))


@functools.lru_cache(maxsize=4)
def _temperatures(
    mesh: Mesh, members: tuple[Exposure, ...], springs: tuple[Exposure, ...], fire: Fire, duration: float
) -> Temperatures:
    heating = heat(fire, _parts(mesh, members, springs), duration)
    plates = None if heating.plates is None else heating.plates[..., : len(mesh.ends)]
    return distinct_temperatures(heating.time, heating.steel, plates)


@functools.lru_cache(maxsize=4)
def _parts(mesh: Mesh, members: tuple[Exposure, ...], springs: tuple[Exposure, ...]) -> tuple[Part, ...]:
    xy = mesh.xy[mesh.ends]
    half_depth = mesh.section.depth / 2 * np.abs(mesh.axis[:, 0])
    bottom, top = xy[..., 1].min(axis=1) - half_depth, xy[..., 1].max(axis=1) + half_depth
    places, parts = np.column_stack([xy[..., 0].mean(axis=1), bottom, top]), []
    for on, exposure in zip(mesh.elements_of.values(), members, strict=True):
        parts += exposure.parts(mesh.section.map(itemgetter(on)), places[on])
    for node, exposure in zip(mesh.springs[:, 1], springs, strict=True):
        parts += joint_parts(mesh, *divmod(int((mesh.ends == node).argmax()), 2), exposure)
    return tuple(parts)


def joint_parts(mesh: Mesh, element: int, end: int, exposure: Exposure) -> list[Part]:
    """Return what heats as a joint at that end of an element. It is as tall as the section is deep."""
    section, (x, y) = mesh.end_sections.map(itemgetter((element, end))), mesh.xy[mesh.ends[element, end]]
    half = section.depth / 2
    return list(exposure.parts(section, np.array([(x, max(y - half, min(y, 0.0)), y + half)])))
