"""The equivalent conductivity of an intumescent coating. SI units, temperatures in °C."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray
from framerel.heating.coating_furnace import Correction

SIMILAR_THICKNESS = 1.3  # entries within this ratio of a thickness show how well the fit serves it


@dataclass(frozen=True)
class CoatingFit:
    """lambda = reference (d / 1 mm)^thickness_power (A/V / 200 m⁻¹)^section_power, in W/mK.

    Unlike a plane, a power law stays positive, and its resistance keeps rising with thickness, however far
    into the tails a reliability method goes. Steel is heated with this law times the `correction`.
    """

    name: str
    reference: float
    thickness_power: float
    section_power: float
    thickness_range: tuple[float, float]
    section_range: tuple[float, float]
    correction: Correction | None = None
    ratings: tuple[tuple[float, float], ...] = ()  # each in s, rising, with the thinnest coat listed for it
    hottest: float = np.inf  # the highest critical temperature
    open_sections: bool = False  # whether the table says that it is for beams or I-sections

    def __hash__(self) -> int:
        return hash(self.reference)  # every sample looks up its heating, and this tells fits apart

    def conductivity(self, thickness: ArrayLike, section_factor: ArrayLike) -> FloatArray:
        """Return the power law in W/mK, for a dry thickness in m and a section factor in 1/m."""
        return (
            self.reference
            * (np.asarray(thickness) / 1e-3) ** self.thickness_power
            * (np.asarray(section_factor) / 200) ** self.section_power
        )

    def curves(self, thickness: FloatArray, section_factor: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return steel temperatures, and for each part a row of the corrected conductivities at them."""
        plain = self.conductivity(thickness, section_factor)[:, None]
        if self.correction is None:
            return np.zeros(1), plain
        temperatures, factors = self.correction.curves(thickness, section_factor)
        return temperatures, plain * factors

    def longest_rating(self, thickness: float) -> float:
        """Return the longest rating in s that the table lists for about this thickness, or for less."""
        near = (rating for rating, thinnest in self.ratings if thinnest <= SIMILAR_THICKNESS * thickness)
        return max(near, default=self.ratings[0][0] if self.ratings else np.inf)

    def extrapolation(self, thickness: ArrayLike, section_factor: ArrayLike) -> list[str]:
        """Return a warning for each quantity that lies outside the entries fitted."""
        found = []
        for label, given, (low, high), scale, unit in (
            ("thickness", np.asarray(thickness), self.thickness_range, 1e3, "mm"),
            ("section factor", np.asarray(section_factor), self.section_range, 1, "1/m"),
        ):
            outside = given[(given < low * (1 - 1e-9)) | (given > high * (1 + 1e-9))]
            if outside.size:
                worst = outside.max() if outside.max() > high else outside.min()
                found.append(
                    f"{self.name}: the coating's conductivity is extrapolated to a {label} of "
                    f"{worst * scale:.3g} {unit}; the fit covers {low * scale:.3g} to {high * scale:.4g} "
                    f"{unit}."
                )
        return found
