"""Resistance of sections in fire: classification, effective sections, bending with axial force, shear.

SI units, with axial force positive in tension. Every function works on arrays of sections.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from framerel.arrays import BoolArray, FloatArray
from framerel.checks.monosymmetric import ClassedPlates, classed_plates
from framerel.checks.plate_buckling import internal_reduction, outstand_reduction
from framerel.steel.material import ELASTIC_MODULUS, REFERENCE_YIELD
from framerel.steel.sections import Section, Shape
from framerel.steel.sections import plates as plates_of

FIRE_EPSILON = 0.85  # on epsilon, EN 1993-1-2:2005, 4.2.2(1)
TINY = 1e-30  # keeps 0/0 out of ratios of forces
# The largest c / t over epsilon of a flange in classes 2 and 3, by shape (EN 1993-1-1:2005, Table 5.2).
_FLANGE_LIMITS = np.array([(10, 14), (10, 14), (38, 42), (70**0.5, 90**0.5), (-1, np.inf)]).T


def epsilon(fy: FloatArray | float, modulus: float = ELASTIC_MODULUS) -> FloatArray:
    """Return epsilon at 20 °C, EN 1993-1-1, Table 5.2."""
    return np.sqrt(REFERENCE_YIELD / np.asarray(fy) * modulus / ELASTIC_MODULUS)


def effective_section(section: Section, eps: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return A_eff in compression and W_eff in bending, EN 1993-1-5:2006, 4.3 and 4.4.

    EN 1993-1-2, E.2(2) takes them at 20 °C, so `eps` is the cold value.
    """
    c, t_w, t_f = section.web_flat, section.web_thickness, section.flange_thickness
    flange = np.where(
        section.shape == Shape.BOX,
        internal_reduction(section.flange_ratio, eps, 1.0),
        outstand_reduction(section.flange_ratio, eps),
    )
    flange_loss = (1 - flange) * section.flange_flat * t_f
    area = section.area - 2 * flange_loss - (1 - internal_reduction(section.web_ratio, eps, 1.0)) * c * t_w

    # 4.4(3): the web's stress ratio comes from the effective flange and the gross web.
    flange_level = (section.depth - t_f) / 2
    compressed = c / 2 + flange_loss * flange_level / (section.area - flange_loss)
    rho = internal_reduction(section.web_ratio, eps, 1 - c / compressed)
    gap = (1 - rho) * compressed
    gap_level = c / 2 - 0.4 * rho * compressed - gap / 2
    left = section.area - flange_loss - gap * t_w
    shift = (flange_loss * flange_level + gap * t_w * gap_level) / left
    inertia = (
        section.I_y
        - flange_loss * (flange_level**2 + t_f**2 / 12)
        - gap * t_w * (gap_level**2 + gap**2 / 12)
        - left * shift**2
    )
    # About the weak axis the flanges lose their tips, here on both sides, which is safe.
    turned = section.W_el * flange**3
    return area, np.where(section.shape == Shape.WEAK_I, turned, inertia / (section.depth / 2 + shift))


@dataclass(frozen=True, eq=False)
class Asymmetry:
    """What sections with unequal flanges or a haunch add to a `Capacity`, whose `W_eff` is for sagging."""

    on: BoolArray  # which sections they are
    plates: ClassedPlates  # of those alone
    W_hogging: FloatArray
    e_N: FloatArray


@dataclass(frozen=True)
class Capacity:
    """What the resistance of sections needs that does not change with temperature."""

    section: Section
    fy: FloatArray
    eps: FloatArray
    A_eff: FloatArray
    W_eff: FloatArray
    flange_limits: FloatArray  # of class 2 and class 3, on the first axis
    web_on_axis: BoolArray  # where the classed web lies on the neutral axis, so that bending spares it
    web_stress: FloatArray  # at the edge of that web's flat part, under a unit moment
    twice_web: FloatArray  # twice the area of that flat part
    shear_area: FloatArray
    web_share: FloatArray  # a of EN 1993-1-1, Eq. 6.36 and 6.39; 0 adds axial force and bending linearly
    web_bending: FloatArray  # the share of the plastic moment that shear can take away
    asymmetry: Asymmetry | None = None

    def classify(
        self, eps: FloatArray, strength: FloatArray, compression: FloatArray, moment: FloatArray
    ) -> tuple[BoolArray, BoolArray]:
        """Return where the section is in class 1 or 2, and where in class 4, EN 1993-1-1:2005, Table 5.2.

        `eps` and `strength` in Pa are the hot values. `compression` in N is not negative, and `moment` in Nm
        is positive where it stretches the element's right side.
        """
        section = self.section
        web, flange = section.web_ratio / eps, section.flange_ratio / eps
        axial = compression / section.area
        bending = np.abs(moment) * self.web_stress + TINY
        psi = (axial - bending) / (axial + bending)
        slender = (flange > self.flange_limits[1]) | (web * (0.67 + 0.33 * psi) > 42)
        alpha = np.minimum(0.5 + compression / (self.twice_web * strength), 1.0)
        alpha = np.maximum(alpha, self.web_on_axis & (compression > 0))
        plastic = (flange <= self.flange_limits[0]) & (web * (13 * alpha - 1) <= 456) & ~slender
        if odd := self.asymmetry:
            given = np.broadcast_arrays(eps, strength, compression, moment * section.side)
            plastic[..., odd.on], slender[..., odd.on] = odd.plates.classify(*(x[..., odd.on] for x in given))
        return plastic, slender

    def bending_at_centroid(
        self, axial: FloatArray, moment: FloatArray, slender: BoolArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the size of the moment to be resisted, and the W_eff that goes with its sign."""
        if not (odd := self.asymmetry):
            return np.abs(moment), self.W_eff
        sagging = moment * self.section.side
        # A haunch's centroid lies below the axis of the analysis. Where that relieves it, it gets no credit.
        size = np.maximum(np.abs(sagging), np.abs(sagging + axial * self.section.offset))
        return size + slender * odd.e_N * np.maximum(-axial, 0.0), np.where(
            sagging < 0, odd.W_hogging, self.W_eff
        )

    def shear_resistance(self, eps: FloatArray, strength: FloatArray) -> FloatArray:
        """Return V_b,Rd in N of an unstiffened web with non-rigid end posts, EN 1993-1-5:2006, 5.2 and 5.3.

        `eps` includes sqrt(k_E / k_y). With eta = 1, a stocky web gets its plastic resistance.
        """
        chi_w = np.minimum(0.83 * 86.4 * eps / (self.section.shear_ratio + TINY), 1.0)
        return chi_w * strength * (self.shear_area / np.sqrt(3))

    @cached_property
    def slender_strut(self) -> BoolArray:
        """Where the section is in class 4 under compression alone, with the constant epsilon of fire."""
        return self.classify(FIRE_EPSILON * self.eps, self.fy, np.ones(()), np.zeros(()))[1]


def capacity(section: Section, fy: FloatArray, eps: FloatArray) -> Capacity:
    """Return the cold properties that `utilisations` needs. `fy` is in Pa, and `eps` is at 20 °C."""
    shape = np.asarray(section.shape, dtype=np.intp)
    flanged = (shape == Shape.STRONG_I) | (shape == Shape.BOX)
    flanges = 2 * section.width * section.flange_thickness
    # 6.2.6(3) for a round tube. A third of an unknown section is less than that of any usual one.
    shear = np.choose(shape, [section.web_area] * 3 + [2 / np.pi * section.area, section.area / 3])
    found = Capacity(
        section,
        fy,
        eps,
        *effective_section(section, eps),
        flange_limits=_FLANGE_LIMITS[:, shape],
        web_on_axis=shape == Shape.WEAK_I,
        web_stress=(shape != Shape.WEAK_I) * section.web_flat / 2 / section.I_y,
        twice_web=2 * section.web_flat * section.web_thickness,
        shear_area=shear,
        web_share=flanged * np.minimum(1 - flanges / section.area, 0.5),
        web_bending=np.where(flanged, section.web_area * section.web_depth / 4 / section.W_pl, 1.0),
    )
    return _with_asymmetry(found) if np.any(section.asymmetric) else found


def _with_asymmetry(equal: Capacity) -> Capacity:
    on = equal.section.asymmetric > 0
    section, eps = equal.section.map(lambda value: value[on]), np.broadcast_to(equal.eps, on.shape)[on]
    plates, (top, _, bottom) = classed_plates(section), plates_of(section).values()

    def among(others: FloatArray, values: FloatArray | float) -> FloatArray:
        merged = others.copy()
        merged[on] = values
        return merged

    area, e_N = plates.effective_area(eps)
    flanges_alone = np.minimum(top.width * top.height, bottom.width * bottom.height) * (
        top.level - bottom.level
    )
    hogging = among(equal.W_eff, plates.effective_modulus(eps, -1))
    return replace(
        equal,
        A_eff=among(equal.A_eff, area),
        W_eff=among(equal.W_eff, plates.effective_modulus(eps, 1)),
        web_share=among(equal.web_share, 0.0),  # Eq. 6.36 holds for equal flanges only
        web_bending=among(equal.web_bending, 1 - flanges_alone / section.W_pl),
        asymmetry=Asymmetry(on, plates, hogging, among(0 * equal.W_eff, e_N)),
    )


@dataclass(frozen=True)
class Utilisations:
    """Effect over resistance at each section."""

    section: FloatArray  # axial force, bending and shear together
    ultimate: FloatArray  # compression and bending alone: 1 / alpha_ult,k of the General Method
    shear: FloatArray
    bending_resistance: FloatArray  # in Nm, to bending alone
    compression: FloatArray  # alone
    slender: BoolArray  # where the section is in class 4
    plastic: BoolArray  # where it is in class 1 or 2


def utilisations(
    cold: Capacity,
    factors: tuple[FloatArray, FloatArray, FloatArray],
    forces: tuple[FloatArray, FloatArray, FloatArray],
    modulus_factor: FloatArray | float = 1.0,
    *,
    constant_epsilon: bool = False,
) -> Utilisations:
    """Return the utilisations for `factors` (k_y, k_E, k_p0.2) and `forces` (N, V, M).

    The class follows sqrt(k_E / k_y), or the constant 0.85 of EN 1993-1-2, 4.2.2(1). Class 4 has the
    effective section and the 0.2 % proof strength (Annex E).
    """
    section = cold.section
    k_y, k_E, k_p02 = factors
    axial, shear, moment = forces[0], np.abs(forces[1]), forces[2]
    compression = np.maximum(-axial, 0.0)
    strength, proof = cold.fy * k_y, cold.fy * k_p02
    hot_eps = cold.eps * np.sqrt(k_E / k_y)
    plastic, slender = cold.classify(
        FIRE_EPSILON * cold.eps if constant_epsilon else hot_eps, strength, compression, moment
    )
    moment, W_eff = cold.bending_at_centroid(axial, moment, slender)

    squash = section.area * strength
    n_c = compression / np.where(slender, cold.A_eff * proof, squash)
    n = np.maximum(n_c, axial / squash)
    stocky = np.where(plastic, section.W_pl, section.W_el) * strength
    bending = np.where(slender, W_eff * proof, stocky) * modulus_factor
    m = moment / bending
    # EN 1993-1-1, Eq. 6.36 as a load factor for classes 1 and 2; Eq. 6.42 and 6.44 for the others.
    m_beside_n = np.where(plastic, m * (1 - cold.web_share / 2), m)
    v = shear / cold.shear_resistance(hot_eps, strength)
    # EN 1993-1-5, Eq. 7.1: past half its shear resistance, the web loses its share of the bending.
    lost = cold.web_bending * (2 * np.clip(v, 0.5, 1.0) - 1) ** 2 if (v > 0.5).any() else 0.0
    return Utilisations(
        np.maximum(m, n + m_beside_n) + lost,
        np.maximum(m, n_c + m_beside_n),
        v,
        bending,
        n_c,
        slender,
        plastic,
    )
