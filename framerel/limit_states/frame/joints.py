"""The checks of joints in tension and compression."""

from dataclasses import replace
from typing import Any

import numpy as np

from framerel.arrays import FloatArray
from framerel.heating.exposure import Exposure, heat
from framerel.limit_states.case import require_numbers
from framerel.limit_states.frame.checks import CheckSettings, FrameChecks, Mode, Response, Utilisation
from framerel.limit_states.frame.heated import HeatedFrame, joint_parts
from framerel.structure.joints import axial_shares
from framerel.structure.model import member_end
from framerel.structure.temperatures import distinct_temperatures

AXIAL_MODES: tuple[Mode, Mode] = ("joint_tension", "joint_compression")


class JointTemperatures:
    """The temperatures of the joints that have an axial resistance.

    `exposures` has an entry for each, which is None where the joint heats as the end of its member does.
    """

    def __init__(self, structure: HeatedFrame, exposures: tuple[Exposure | None, ...]) -> None:
        mesh, joints = structure.mesh, structure.strength.axial_joints
        self.elements, self.ends = np.array([member_end(mesh, joint) for joint in joints]).T
        self._frame, self._own = structure.temperatures, [i for i, each in enumerate(exposures) if each]
        parts = []
        for index, exposure in zip(self._own, filter(None, exposures), strict=True):
            parts += joint_parts(mesh, self.elements[index], self.ends[index], exposure)
        if parts:
            heating = heat(structure.fire, tuple(parts), structure.duration)
            apart = distinct_temperatures(heating.time, heating.steel)
            self._apart = replace(apart, factor=structure.temperature_factor)

    def at(self, time: FloatArray) -> FloatArray:
        """Return the temperatures in °C, shaped (times, joints)."""
        theta = self._frame.at(time)[:, self._frame.curve[self.elements]]
        if self._own:
            theta[:, self._own] = self._apart.at(time)[:, self._apart.curve]
        return theta


class JointedChecks(FrameChecks):
    """The frame's checks, and each joint's axial force over its resistance at the end of its member."""

    def __init__(
        self, structure: HeatedFrame, joints: JointTemperatures, settings: CheckSettings, *of_frame: Any
    ) -> None:
        super().__init__(*of_frame)
        self._joints, self._joint_temperatures = structure.strength.axial_joints, joints
        self._joint_factor = settings.model_factor
        self._axial_modes = axial_modes(structure, settings)

    def __call__(self, response: Response) -> Utilisation:
        found, joints = super().__call__(response), self._joint_temperatures
        axial = self._joint_factor * response.forces[:, joints.elements, 0]
        shares = axial_shares(self._joints, axial, joints.at(response.time))
        require_numbers(shares)
        used = np.zeros((2, *response.forces.shape[:2], 2))
        used[:, :, joints.elements, joints.ends] = shares
        more = {mode: each for mode, each in zip(AXIAL_MODES, used, strict=True) if mode in self._axial_modes}
        return replace(found, by_mode=found.by_mode | more)


def axial_modes(structure: HeatedFrame, settings: CheckSettings) -> list[Mode]:
    """Return those of the two modes that some joint can have, and that are not skipped."""
    limits = [(joint.tension, joint.compression) for joint in structure.strength.axial_joints]
    given = np.isfinite(np.reshape(limits, (-1, 2))).any(axis=0)
    return [mode for mode, used in zip(AXIAL_MODES, given, strict=True) if used and mode not in settings.skip]
