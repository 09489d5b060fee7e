"""Out-of-plane buckling of tapered, unevenly heated members between fork supports. SI units."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from framerel.arrays import FloatArray, IntArray
from framerel.checks.resistance import TINY
from framerel.steel.material import POISSON, REFERENCE_YIELD
from framerel.steel.sections import Section

# The twist is a sum of polynomials that vanish at the supports. Sine waves converge far more slowly where
# the web tapers: five of them put M_cr of a double-tapered beam 15 % too high.
TERMS = 5
_SHAPES = np.eye(TERMS + 2, TERMS, -2) - np.eye(TERMS + 2, TERMS)  # Legendre coefficients, a column each
_LEAST = np.finfo(float).tiny
_POINTS = 6  # Gauss points on each piece


def buckling_reduction(slenderness: ArrayLike, fy: ArrayLike) -> FloatArray:
    """Return chi_fi of EN 1993-1-2:2005, 4.2.3.2(2), for fy at 20 °C in Pa.

    chi_LT,fi of 4.2.3.3(5) is the same function, so this is also the lower of the two.
    """
    slenderness = np.asarray(slenderness, dtype=float)
    alpha = 0.65 * np.sqrt(REFERENCE_YIELD / np.asarray(fy, dtype=float))
    phi = 0.5 * (1 + alpha * slenderness + slenderness**2)
    return 1 / (phi + np.sqrt(phi**2 - slenderness**2))


def general_method(ultimate: FloatArray, critical: FloatArray, fy: FloatArray) -> FloatArray:
    """Return 1 / (chi_op alpha_ult,k), EN 1993-1-1:2005, 6.3.4, from 1 / alpha_ult,k and 1 / alpha_cr."""
    return ultimate / buckling_reduction(np.sqrt(critical / (ultimate + TINY)), fy)


def bends_sideways(section: Section) -> Any:
    """Return whether bending can buckle a straight member: not if it is as stiff sideways."""
    return section.I_z < 0.999 * section.I_y


def twisting(section: Section) -> tuple[Any, Any]:
    """Return a and b of the torsional buckling load E (a + b pi² / L²), EN 1993-1-3:2006, Eq. 6.33a."""
    polar = (section.I_y + section.I_z) / section.area
    return section.I_t / (2 + 2 * POISSON) / polar, section.I_z * section.warping_arm**2 / 4 / polar


@dataclass(frozen=True)
class UnbracedLengths:
    """The energy integrals of each piece of some unbraced lengths, for a modulus of 1."""

    first: IntArray  # where each length's pieces start
    flexibility: FloatArray  # (pieces,) shares of E / N_cr,z
    twisting: FloatArray  # (pieces, TERMS²) warping and St Venant stiffness
    bending: FloatArray  # (pieces, 3, TERMS²) work of the end moments' M0², M0 M1 and M1²
    height: FloatArray  # (pieces, 2, TERMS²) work of a unit load on the top flange at either end

    @cached_property
    def by_length(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """Each length's pieces in a row, and their `twisting` and `bending`. Short rows end in zeros."""
        counts = np.diff(self.first, append=len(self.twisting))[:, None]
        place = np.arange(counts.max())
        pieces, own = self.first[:, None] + np.minimum(place, counts - 1), (place < counts)[..., None]
        bending = (self.bending[pieces] * own[..., None]).swapaxes(1, 2).reshape(len(pieces), -1, TERMS**2)
        return pieces, self.twisting[pieces] * own, bending


def unbraced_lengths(first: IntArray, span: FloatArray, at: FloatArray, ends: Section) -> UnbracedLengths:
    """Integrate over pieces that lie from `at[:, 0]` to `at[:, 1]` along lengths of `span`.

    `ends` holds the sections at both ends of each piece. With the lateral deflection eliminated by
    E I_z v'' = -M phi, buckling is the stationary point of the integral of
    E I_z (h phi'' + 2 h' phi')² / 4 + G I_t phi'² - (alpha M phi)² / (E I_z) - alpha q (h / 2) phi².
    """
    points, weights = legendre.leggauss(_POINTS)
    share = (points + 1) / 2
    shape = np.stack([1 - share, share])
    run = at[:, 1] - at[:, 0]
    dx = np.outer(np.abs(run), weights / 2)
    section = ends.map(lambda size: size @ shape)
    taper = (ends.warping_arm[:, 1] - ends.warping_arm[:, 0]) / run

    def twist(x: FloatArray, derivative: int = 0) -> FloatArray:
        values = legendre.legval(2 * x / span[:, None] - 1, legendre.legder(_SHAPES, derivative))
        return np.moveaxis(values * (2 / span[:, None]) ** derivative, 0, -1)

    x = at @ shape
    phi, rate = twist(x), twist(x, 1)
    warp = 2 * taper[:, None, None] * rate + section.warping_arm[:, :, None] * twist(x, 2)

    def integral(weight: FloatArray, f: FloatArray) -> FloatArray:
        return np.einsum("pg,pgi,pgj->pij", weight * dx, f, f).reshape(len(span), -1)

    products = (shape[0] ** 2, 2 * shape[0] * shape[1], shape[1] ** 2)
    slim = bends_sideways(section)
    at_ends, (torsion, warping) = twist(at), twisting(section)
    # A short, wide section twists under a lower compression than it bends.
    inertia = np.minimum(section.I_z, torsion * (span[:, None] / np.pi) ** 2 + warping)
    return UnbracedLengths(
        first=first,
        flexibility=2
        * span
        / np.pi**2
        * np.sum(dx * np.sin(np.pi * x / span[:, None]) ** 2 / inertia, axis=1),
        twisting=integral(section.I_z / 4, warp) + integral(section.I_t / (2 + 2 * POISSON), rate),
        bending=np.stack([integral(slim * product / section.I_z, phi) for product in products], axis=1),
        height=np.einsum("pe,pei,pej->peij", bends_sideways(ends) * ends.depth / 2, at_ends, at_ends).reshape(
            len(span), 2, -1
        ),
    )


def flexural_buckling(lengths: UnbracedLengths, modulus: FloatArray, compression: FloatArray) -> FloatArray:
    """Return 1 / alpha_cr about the weak axis, under each length's largest compression throughout.

    This is Timoshenko's quotient with a half sine wave. `modulus` and `compression` are (..., pieces).
    """
    largest = np.maximum.reduceat(compression, lengths.first, axis=-1)
    return largest * np.add.reduceat(lengths.flexibility / modulus, lengths.first, axis=-1)


def load_height_work(lengths: UnbracedLengths, top_load: FloatArray) -> FloatArray:
    """Return the work matrix of each length for downward loads in N on the top flange at piece ends."""
    work = np.add.reduceat(np.einsum("pe,pek->pk", top_load, lengths.height), lengths.first)
    return work.reshape(-1, TERMS, TERMS)


def lateral_torsional_buckling(
    lengths: UnbracedLengths,
    modulus: FloatArray,
    moment: FloatArray,
    height_work: FloatArray,
    borrowing: int = 0,
) -> FloatArray:
    """Return 1 / alpha_cr of each length, shaped (states, lengths), by the Ritz method.

    `modulus` is (states, pieces) and `moment` is (states, pieces, 2). The last `borrowing` states
    take the flexibility of the one before them to find their mode, which makes their result a lower bound.
    """
    pieces, twisting, bending = lengths.by_length
    shape = (len(pieces), len(modulus), TERMS, TERMS)
    modulus, start, end = (each.take(pieces, axis=1) for each in (modulus, moment[..., 0], moment[..., 1]))
    curvature = start / modulus
    products = np.concatenate([curvature * start, curvature * end, end * end / modulus], axis=2)
    work = (products.swapaxes(0, 1) @ bending).reshape(shape)
    stiffness, height = (modulus.swapaxes(0, 1) @ twisting).reshape(shape), height_work[:, None]

    # The mode of (work + mu height) x = mu² stiffness x hardly depends on mu, so a bound on mu will do
    # to find it; the Rayleigh quotient then gives mu with an error of second order.
    inverse = np.asarray(np.linalg.inv(stiffness[:, : len(modulus) - borrowing]), dtype=float)
    flexibility = inverse.take(np.arange(len(modulus)), axis=1, mode="clip")
    bound = np.sqrt(_inner(flexibility, work))
    power = flexibility @ (work + bound[..., None, None] * height)
    power /= np.einsum("lsii->ls", power)[..., None, None] + TINY
    for _ in range(5):  # the 32nd power leaves the first mode alone
        power = power @ power
    # Every column of the power is a multiple of the mode, so sum the quotient's terms over all of them.
    modes = power @ power.swapaxes(-1, -2).copy()
    k = _inner(modes, stiffness) + _LEAST
    h = _inner(modes, height) / (2 * k)
    return (h + np.sqrt(h**2 + _inner(modes, work) / k)).T


def _inner(a: FloatArray, b: FloatArray) -> FloatArray:
    """Return the sum of the products of the entries of each pair of matrices."""
    return np.vecdot(a.reshape(*a.shape[:2], -1), b.reshape(*b.shape[:2], -1))
