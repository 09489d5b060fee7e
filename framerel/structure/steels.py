"""Two ways to put heated steel that can yield into the frame's fibres."""

import itertools
from abc import abstractmethod

import numpy as np

from framerel.arrays import FloatArray, IntArray
from framerel.steel import material, overlay
from framerel.structure import opensees
from framerel.structure.elastic import element_fibres
from framerel.structure.frame import Strength
from framerel.structure.model import HARDENING, FrameModel, Layout

INTEGRATION_POINTS = 2
_ALONG = (1 + np.polynomial.legendre.leggauss(INTEGRATION_POINTS)[0]) / 2
TO_SECTIONS = np.stack([_ALONG - 1, _ALONG])  # from an element's end moments to those at its Gauss points


class FibreModel(FrameModel):
    """A frame of fibre elements, in groups that each have one steel and the same temperatures.

    A group has one temperature, or in a plated layout one for each of three plates. `_heat_groups` takes
    them in a flat array, group by group.
    """

    _parameters: list[int]

    def __init__(self, layout: Layout, strength: Strength) -> None:
        self._group = np.array(layout.group)
        self._leaders = np.unique(layout.group, return_index=True)[1]  # the first element of each group
        self._plated = element_fibres(layout.mesh)
        self._fibres = self._plated.level, self._plated.area
        self._plates = 3 if layout.plated else 1
        self._plate = self._plated.plate * layout.plated  # of each element's fibres
        self._own = self._plates * self._group[:, None] + self._plate  # each one's temperature
        super().__init__(layout, strength)

    def start(self, strength: Strength, nodal: FloatArray) -> None:
        self.strength = strength
        self._fy = self._group_fy().repeat(self._plates)
        self._last_set: FloatArray | float = np.nan  # a new sample sets every parameter
        super().start(strength, nodal)

    def _heat_elements(self, theta: FloatArray) -> None:
        theta = theta[self._leaders]
        self._heat_groups(theta.repeat(self._plates) if theta.ndim == 1 else theta.ravel())

    @abstractmethod
    def _heat_groups(self, theta: FloatArray) -> None: ...

    def _set(self, values: FloatArray) -> None:
        """Give `_parameters` these values. Only changes are sent, as most of a large frame stays cold."""
        changed = values != self._last_set
        self._update(list(itertools.compress(self._parameters, changed.tolist())), values[changed])
        self._last_set = values

    def _add_elements(
        self,
        element: str,
        section: str,
        levels_and_areas: tuple[FloatArray, FloatArray],
        materials: IntArray,
        *,
        layers: int = 1,
        hardening: bool = False,
    ) -> None:
        """Add the elements. Every level has fibres of `layers` materials, from its tag in `materials` on."""
        ops, mesh = self.ops, self.layout.mesh
        levels, areas = (part.tolist() for part in levels_and_areas)
        tags, weak = materials.tolist(), next(self._tags)
        ops.uniaxialMaterial("Elastic", weak, HARDENING * material.ELASTIC_MODULUS)
        sections: dict[tuple[float, ...], int] = {}  # equal elements take copies of one section
        for index, (first, last) in enumerate(self.node_tags[mesh.ends].tolist()):
            # Steel at 20 °C is elastic and perfectly plastic, so the first layer is all of it.
            count = 1 if layers == 1 or self.layout.unheated[self.layout.group[index]] else layers
            tag = sections.setdefault((count, *levels[index], *areas[index], *tags[index]), index + 1)
            if tag == index + 1:
                ops.section(section, tag)
                for level, area, lowest in zip(levels[index], areas[index], tags[index], strict=True):
                    for steel in range(lowest, lowest + count):
                        ops.fiber(level, 0.0, area, steel)
                edge = max(map(abs, levels[index]))
                for level in (edge, -edge) if hardening else ():
                    ops.fiber(level, 0.0, sum(areas[index]) / 2, weak)
                ops.beamIntegration("Legendre", tag, tag, INTEGRATION_POINTS)
            ops.element(element, index + 1, first, last, 1, tag)

    def _members_of_groups(self) -> list[list[int]]:
        members: list[list[int]] = [[] for _ in self._leaders]
        for tag, group in enumerate(self.layout.group, 1):
            members[group].append(tag)
        return members

    def _group_parameters(self, settings: list[list[tuple[str, ...]]]) -> list[int]:
        """Return a parameter for each group and each of `settings`, which lists the paths that it sets."""
        tags = []
        for elements, (first, *others) in itertools.product(self._members_of_groups(), settings):
            tags.append(self._parameter(elements, *first))
            for path in others:
                for element in elements:
                    self.ops.addToParameter(tags[-1], "element", element, *path)
        return tags

    def _scaled_load(self, elements: list[int], *load: str | float) -> int:
        """Put a load on the elements, and return the parameter that is its factor."""
        ops, tag = self.ops, next(self._tags)
        ops.timeSeries("Constant", tag)
        ops.pattern("Plain", tag, tag)
        ops.eleLoad("-ele", *elements, "-type", *load)
        ops.parameter(tag, "loadPattern", tag, "randomProcessDiscretizer", "factor")
        return tag

    def _group_fy(self) -> FloatArray:
        return np.array(self.strength.fy)[self.layout.mesh.member[self._leaders]]


class OverlayModel(FibreModel):
    """Layers of elastic-perfectly-plastic fibres whose properties are set at each step."""

    paths: list[tuple[str, ...]]  # of an element's parameters; those that end in "E" or "fy" carry its force
    values: FloatArray  # (groups, paths), as last set

    def fibre_resistances(self) -> tuple[FloatArray, FloatArray]:
        """Return the level in m and the present yield force in N of each element's fibres."""
        level, area = self._fibres
        by_plate = self.values.reshape(len(self._fy), -1)
        return level, area * by_plate[:, overlay.LAYERS : 2 * overlay.LAYERS].sum(axis=1)[self._own]

    def _build_elements(self) -> None:
        tags = 1 + np.arange(self._plates * overlay.LAYERS).reshape(self._plates, -1)
        for tag in tags.ravel().tolist():
            self.ops.uniaxialMaterial("ElasticPP", tag, material.ELASTIC_MODULUS, 1.0)
        materials = tags[self._plate, 0]
        self._add_elements(
            "dispBeamColumn", "Fiber", self._fibres, materials, layers=overlay.LAYERS, hardening=True
        )
        settings: list[list[tuple[str, ...]]] = []  # the paths that each of a group's parameters sets
        for layers in tags.astype(str).tolist():
            settings += [[("material", layer, name)] for name in ("E", "fy") for layer in layers]
            settings.append(
                [("material", layer, "ezero") for layer in layers] if self.layout.plated else [("ezero",)]
            )
        self.paths = [first for first, *_ in settings]
        self._parameters = self._group_parameters(settings)

    def _heat_groups(self, theta: FloatArray) -> None:
        moduli, strengths = overlay.layers(theta, *self.strength.steel.for_fibres(theta, self._fy))
        values = np.concatenate([moduli, strengths, material.thermal_strain(theta)[:, None]], axis=1)
        self.values = values.reshape(len(self._leaders), -1)
        self._set(self.values.ravel())


class ThermalModel(FibreModel):
    """OpenSees' own thermal elements and steel: slow, and independent of the overlay."""

    reusable = False  # fy is fixed when the material is made

    def place(self, displacement: FloatArray) -> None:
        """Keep to the last converged displacements: the reference solver takes no guess."""

    def _build_elements(self) -> None:
        ops = self.ops
        steels = [next(self._tags) for _ in self._leaders]
        for tag, fy in zip(steels, self._group_fy().tolist(), strict=True):
            ops.uniaxialMaterial("Steel01Thermal", tag, fy, self.strength.steel.modulus, 1e-9)
        materials = np.array(steels)[self._own // self._plates]
        self._add_elements("dispBeamColumnThermal", "FiberThermal", self._fibres, materials)
        if self.layout.plated:
            self._pattern = next(self._tags)
            ops.timeSeries("Constant", self._pattern)
            ops.pattern("Plain", self._pattern, self._pattern)
            return
        depth = float(self.layout.mesh.section.depth.max())
        # A unit thermal load, whose factor is the temperature itself and not its rise.
        self._parameters = [
            self._scaled_load(elements, "-beamThermal", 1.0, -depth, 1.0, depth)
            for elements in self._members_of_groups()
        ]

    def _heat_groups(self, theta: FloatArray) -> None:
        if not self.layout.plated:
            self._set(theta)
            return
        # No one factor gives three temperatures, so the thermal loads are made afresh.
        self.ops.remove("loadPattern", self._pattern)
        self.ops.pattern("Plain", self._pattern, self._pattern)
        for tag, (level, own) in enumerate(zip(self._plated.level, theta[self._own], strict=True), 1):
            self.ops.eleLoad("-ele", tag, "-type", "-beamThermal", *_nine_points(level, own))


def _nine_points(level: FloatArray, theta: FloatArray) -> list[float]:
    """Return the nine pairs of temperature and level, rising, that give fibres at `level` their `theta`.

    The plates lie one above another, so each change of temperature takes two points.
    """
    order = np.argsort(level)
    level, theta = level[order], theta[order]
    changes = np.flatnonzero(np.diff(theta))
    inner = (level[changes, None] + np.outer(np.diff(level)[changes], [0.25, 0.75])).ravel()
    at = np.concatenate([[2 * level[0]], inner, level[-1] * (2 + np.arange(8 - len(inner)))])
    steps = np.append(theta[changes], theta[-1]).repeat(2)
    return np.column_stack([np.pad(steps, (0, 9 - len(steps)), "edge"), at]).ravel().tolist()


def start_model(kind: type[FrameModel], layout: Layout, strength: Strength, nodal: FloatArray) -> FrameModel:
    """Return a model ready for a sample. The last one is used again if it has the same layout."""
    model = opensees.current_owner()
    if not (isinstance(model, kind) and model.reusable and model.layout == layout):
        model = kind(layout, strength)
    model.start(strength, nodal)
    return model
