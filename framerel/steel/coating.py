"""Intumescent coatings: a maker's loading table and the equivalent conductivity fitted to it.

SI units, temperatures in °C.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from framerel.arrays import BoolArray, FloatArray
from framerel.errors import InputError

ECCS_EXPONENT = 0.77
ECCS_LIMIT = 600.0  # °C; above it the relation overstates the resistance, by up to twice at 750 °C
_LOCAL_RANGE = 1.3  # entries within this ratio of a thickness show how well the fit serves it
POOR_FIT = 0.10  # relative error in the time to the critical temperature


def eccs_resistance(section_factor: ArrayLike, temperature: ArrayLike, time: ArrayLike) -> FloatArray:
    """Return d/lambda in m²K/W with which steel reaches `temperature` after `time` s of ISO 834.

    This is the ECCS relation t = 2400 (T - 140) (R V/A)^0.77. Eq. 6 of Balogh and Vigh prints the
    exponent of its inverse as 0.77; it is 1/0.77.
    """
    ratio = np.asarray(time) / (2400 * (np.asarray(temperature) - 140))
    return np.asarray(section_factor) * ratio ** (1 / ECCS_EXPONENT)


@dataclass(frozen=True)
class CoatingFit:
    """lambda = reference (d / 1 mm)^thickness_power (A/V / 200 m⁻¹)^section_power, in W/mK.

    Unlike a plane, a power law stays positive, and its resistance keeps rising with thickness, however far
    into the tails a reliability method goes.
    """

    name: str
    reference: float
    thickness_power: float
    section_power: float
    thickness_range: tuple[float, float]
    section_range: tuple[float, float]

    def conductivity(self, thickness: ArrayLike, section_factor: ArrayLike) -> FloatArray:
        """Return the equivalent conductivity in W/mK."""
        return (
            self.reference
            * (np.asarray(thickness) / 1e-3) ** self.thickness_power
            * (np.asarray(section_factor) / 200) ** self.section_power
        )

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


@dataclass(frozen=True)
class LoadingTable:
    """Entries of section factor, critical temperature, rating in s and the dry thickness that achieves it."""

    name: str
    entries: tuple[tuple[float, float, float, float], ...]
    layout: str = ""
    notes: tuple[str, ...] = ()  # what the reader had to assume

    @cached_property
    def columns(self) -> FloatArray:
        """Four rows: section factor, critical temperature, rating and thickness."""
        return np.array(self.entries, dtype=float).T

    @property
    def range_mm(self) -> tuple[float, float]:
        """The thinnest and the thickest coat."""
        return float(1e3 * self.columns[3].min()), float(1e3 * self.columns[3].max())

    @cached_property
    def fitted(self) -> BoolArray:
        """Which entries the fit uses.

        Makers repeat their thinnest coat wherever less would do. There the steel stays below the critical
        temperature, so those entries say nothing of the conductivity. Entries above `ECCS_LIMIT` are
        used only if the others are too few.
        """
        thickness = self.columns[3]
        thinnest = thickness == thickness.min()
        telling = ~thinnest if thinnest.sum() > 1 else np.ones_like(thinnest)
        valid = telling & (self.columns[1] <= ECCS_LIMIT)
        return valid if len(set(thickness[valid])) >= 3 else telling

    @cached_property
    def one_curve(self) -> bool:
        """Whether the entries are too few in kind to tell the effect of thickness from that of A/V."""
        factor, temperature, rating, _ = self.columns[:, self.fitted]
        severity = np.log(eccs_resistance(1.0, temperature, rating))
        spread = np.column_stack([np.ones_like(factor), np.log(factor), severity])
        return bool(np.linalg.matrix_rank(spread, tol=1e-6) < 3)

    @cached_property
    def fit(self) -> CoatingFit:
        """The equivalent conductivity, by least squares on the logarithm of thickness."""
        factor, temperature, rating, thickness = self.columns[:, self.fitted]
        if len(set(thickness)) < 3:
            raise InputError(
                f"{self.name} has too few entries to fit; give at least three thicknesses above the thinnest "
                f"coat."
            )
        # Thickness is the table's answer, so it carries the scatter: regress it, then invert.
        terms = [np.ones_like(factor), np.log(eccs_resistance(factor, temperature, rating))]
        if not self.one_curve:
            terms.append(np.log(factor / 200))
        solution = np.linalg.lstsq(np.column_stack(terms), np.log(thickness / 1e-3))[0]
        level, slope, section = (*map(float, solution), 0.0)[:3]
        if slope < 0.1:
            raise InputError(
                f"{self.name}: thickness does not rise with the rating and the section factor, or fall with "
                f"the critical temperature; check that the columns are labelled rightly."
            )
        return CoatingFit(
            self.name,
            reference=1e-3 * float(np.exp(level / slope)),
            thickness_power=1 - 1 / slope,
            section_power=section / slope,
            thickness_range=(float(self.columns[3].min()), float(thickness.max())),
            section_range=(float(factor.min()), float(factor.max())),
        )

    @cached_property
    def time_errors(self) -> FloatArray:
        """For each entry fitted, the fit's time to the critical temperature over the rating, less 1."""
        factor, temperature, rating, thickness = self.columns[:, self.fitted]
        resistance = thickness / self.fit.conductivity(thickness, factor)
        return (resistance / eccs_resistance(factor, temperature, rating)) ** ECCS_EXPONENT - 1

    @property
    def scatter(self) -> float:
        """The root mean square of `time_errors`."""
        return float(np.sqrt(np.mean(self.time_errors**2)))

    def warnings(self, thickness: float | None = None) -> list[str]:
        """Return what was assumed in reading, and where the fit is poor, overall or near `thickness`."""
        found = list(self.notes)
        mend = "Fit only the ratings near the time demand, with fit_ratings_min."
        if self.one_curve:
            found.append(
                f"{self.name}: the entries cannot tell the effect of thickness from that of the section "
                f"factor, so the conductivity depends on thickness alone. Give more ratings or critical "
                f"temperatures."
            )
        if self.columns[1, self.fitted].max() > ECCS_LIMIT:
            found.append(
                f"{self.name}: the fit rests on critical temperatures above {ECCS_LIMIT:g} °C, where the "
                f"ECCS relation overrates the coating. Add entries for lower temperatures."
            )
        if self.scatter > POOR_FIT:
            found.append(
                f"{self.name}: the fit misses the table's ratings by {self.scatter:.0%} (rms). {mend}"
            )
        if thickness is not None:
            near = np.abs(np.log(self.columns[3, self.fitted] / thickness)) < np.log(_LOCAL_RANGE)
            bias = float(self.time_errors[near].mean()) if near.any() else 0.0
            if abs(bias) > POOR_FIT:
                found.append(
                    f"{self.name}: near {thickness * 1e3:.3g} mm the fit gives {abs(bias):.0%} "
                    f"{'more' if bias > 0 else 'less'} time than the table. {mend}"
                )
        return found

    def summary(self) -> dict[str, Any]:
        """Return what was read and fitted, as plain JSON data."""
        factor, temperature, rating, _ = self.columns
        return {
            "format": 1,
            "file": self.name,
            "layout": self.layout,
            "entries": len(self.entries),
            "entries_fitted": int(self.fitted.sum()),
            "ratings_min": (np.unique(rating) / 60).tolist(),
            "critical_temperatures_C": np.unique(temperature).tolist(),
            "section_factor_range_per_m": [float(factor.min()), float(factor.max())],
            "thickness_range_mm": list(self.range_mm),
            "conductivity_W_mK": self.fit.reference,
            "thickness_power": self.fit.thickness_power,
            "section_power": self.fit.section_power,
            "time_error_rms": self.scatter,
            "time_error_range": [float(self.time_errors.min()), float(self.time_errors.max())],
            "warnings": self.warnings(),
        }

    def only(self, ratings: tuple[float, ...]) -> "LoadingTable":
        """Return the table cut to the given ratings in s."""
        for rating in ratings:
            self._of_rating(rating)
        entries = tuple(entry for entry in self.entries if entry[2] in ratings)
        return LoadingTable(self.name, entries, self.layout, self.notes)

    def covering(self, rating: float) -> float:
        """Return the table's first rating in s that is at least `rating`, or `rating` if it has none."""
        return float(min((each for each in self.columns[2] if each > rating - 1e-6), default=rating))

    def thickness(self, section_factor: float, critical_temperature: float, rating: float) -> float:
        """Return the dry thickness in m that the table prescribes for a rating in s.

        It is interpolated in section factor and temperature. A stockier section or a higher temperature
        than any listed takes the nearest entry, which is safe; the other way is refused.
        """
        factor, temperature, _, thickness = self._of_rating(rating)
        levels = np.unique(temperature)
        wanted = min(critical_temperature, levels[-1])
        if wanted < levels[0]:
            raise InputError(
                f"{self.name} starts at a critical temperature of {levels[0]:g} °C for R{rating / 60:g}, "
                f"above {critical_temperature:.0f} °C; use a stronger section or another product."
            )
        around = np.unique([levels[levels <= wanted][-1], levels[levels >= wanted][0]])
        needed = []
        for level in around:
            rows = np.flatnonzero(temperature == level)
            rows = rows[np.argsort(factor[rows])]
            if section_factor > factor[rows[-1]]:
                raise InputError(
                    f"{self.name} ends at a section factor of {factor[rows[-1]]:g} 1/m for R{rating / 60:g} "
                    f"and {level:g} °C, below {section_factor:.0f} 1/m; use a stockier section or another "
                    f"product."
                )
            needed.append(np.interp(section_factor, factor[rows], thickness[rows]))
        return float(np.interp(wanted, around, needed))

    def _of_rating(self, rating: float) -> FloatArray:
        chosen = np.isclose(self.columns[2], rating)
        if not chosen.any():
            listed = ", ".join(f"{value / 60:g}" for value in np.unique(self.columns[2]))
            raise InputError(f"{self.name} has no rating of {rating / 60:g} min; choose from {listed}.")
        return self.columns[:, chosen]
