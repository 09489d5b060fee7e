"""Out-of-plane buckling of members that meet at angles, branch or end free. SI units.

A panel is a set of straight segments. The lateral deflection w and the twist phi of each are polynomials,
and buckling is the stationary point of the sum over the segments of

    1/2 integral of  G I_t phi'² + the sum over the flanges of E I_f (w'' + z phi'' + 2 z' phi')²
    + alpha integral of  M phi w'' - (P w'² + K phi'² + q z_q phi²) / 2   - alpha [M phi w'] / 2.

w, the moment M and the levels z belong to the member's straight axis, so a flange may slope and the centroid
may leave that axis. K is the integral over the section of the compressive stress times the square of the
distance from the axis, which includes Wagner's term for unequal flanges.

The last term, taken between a segment's ends, cancels along a straight member. At a kink it turns part of the
bending moment into torsion (the moments are semi-tangential), without which the joint is not in equilibrium.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import lapack

from framerel.arrays import FloatArray, IntArray
from framerel.errors import UnsolvedError
from framerel.steel.material import POISSON
from framerel.steel.monosymmetric import lateral_flanges
from framerel.steel.sections import Section

_SMALL = 40  # modes
_PRECISION = 1e-10  # of 1 / alpha_cr
_POINTS = 7  # Gauss points on each piece


def shapes(x: FloatArray, span: FloatArray, terms: int, derivative: int = 0) -> tuple[FloatArray, FloatArray]:
    """Return the rows that give a derivative of w, and of phi, at `x` along segments of length `span`.

    `x` is (segments, places) and `span` is (segments,). w and phi each have `terms` Legendre polynomials,
    so each result is (segments, places, size) with a size of twice that.
    """
    scale = 2 / span[:, None]
    values = legendre.legval(scale * x - 1, legendre.legder(np.eye(terms), derivative))
    rows = np.moveaxis(values * scale**derivative, 0, -1)
    return np.concatenate([rows, 0 * rows], axis=-1), np.concatenate([0 * rows, rows], axis=-1)


@dataclass(frozen=True)
class Panel:
    """The energy integrals of each piece of a panel, in its segment's unknowns."""

    first: IntArray  # where each segment's pieces start
    basis: FloatArray  # (segments, size, modes): the shapes that the joints and restraints allow
    stiffness: FloatArray  # (pieces, size²) for a modulus of 1
    work: FloatArray  # (pieces, 5, size²) of unit compression, end moments, and top-flange loads

    def assembled(self, pieces: FloatArray) -> FloatArray:
        """Return (states, modes, modes) from each piece's matrix, shaped (pieces, states, size²)."""
        size = self.basis.shape[1]
        segments = np.add.reduceat(pieces, self.first).reshape(len(self.first), -1, size, size)
        right = (segments.swapaxes(0, 1) @ self.basis).reshape(segments.shape[1], -1, self.basis.shape[-1])
        return self.basis.reshape(right.shape[1:]).T @ right

    @cached_property
    def unit_matrices(self) -> tuple[FloatArray, FloatArray] | None:
        """`work` and `stiffness`, each assembled alone and flattened, if the panel is small."""
        pieces, (size, modes) = len(self.work), self.basis.shape[1:]
        if modes > _SMALL:
            return None
        basis = self.basis.repeat(np.diff(self.first, append=pieces), axis=0)[:, None]
        work, stiffness = (
            (basis.swapaxes(2, 3) @ each.reshape(pieces, -1, size, size) @ basis).reshape(-1, modes**2)
            for each in (self.work, self.stiffness)
        )
        return work, stiffness


def panel(
    first: IntArray, span: FloatArray, at: FloatArray, ends: Section, up: FloatArray, basis: FloatArray
) -> Panel:
    """Integrate over pieces that lie from `at[:, 0]` to `at[:, 1]` along segments of length `span`.

    `ends` holds the sections at both ends of each piece, and `up` is 1 where its left side faces up, or -1.
    """
    points, weights = legendre.leggauss(_POINTS)
    share = np.stack([1 - points, 1 + points]) / 2
    length, terms = at[:, 1] - at[:, 0], basis.shape[1] // 2
    x, dx = at @ share, np.outer(length, weights / 2)
    section = ends.map(lambda size: size @ share)
    (_, phi), (slope, rate), (curvature, rate_2) = (shapes(x, span, terms, order) for order in range(3))
    portions, levels = lateral_flanges(ends)
    bent = [
        curvature + (z @ share)[..., None] * rate_2 + 2 * (np.diff(z) / length[:, None])[..., None] * rate
        for z in levels * ends.side
    ]

    def product(weight: FloatArray, f: FloatArray, g: FloatArray) -> FloatArray:
        matrix = np.einsum("pg,pgi,pgj->pij", weight, f, g)
        return (matrix + matrix.swapaxes(1, 2)).reshape(len(span), -1) / 2

    stiffness = product(dx * section.I_t / (2 + 2 * POISSON), rate, rate) + sum(
        product(dx * (inertia @ share), flange, flange)
        for inertia, flange in zip(portions * ends.I_z, bent, strict=True)
    )
    # K is P times `polar`, plus M times `wagner`.
    polar = (section.I_y + section.I_z) / section.area - section.offset * (section.wagner + section.offset)
    wagner = section.side * (section.wagner + 2 * section.offset)
    end_phi, end_slope = shapes(at, span, terms)[1], shapes(at, span, terms, 1)[0]
    only = np.eye(2)[:, None].repeat(len(span), axis=1)  # picks one end of each piece
    moments = [
        side * product(only[end], end_phi, end_slope)
        - 2 * product(dx * share[end], phi, curvature)
        + product(dx * share[end] * wagner, rate, rate)
        for end, side in enumerate((-1, 1))
    ]
    heights = [product(only[end] * ends.face(up[:, None] * ends.side), end_phi, end_phi) for end in (0, 1)]
    work = [product(dx, slope, slope) + product(dx * polar, rate, rate), *moments, *heights]
    found = Panel(first, basis, stiffness, np.stack(work, axis=1))
    # Scale the shapes by their stiffness, or a short segment's rounding errors would swamp the soft ones.
    values, vectors = np.linalg.eigh(found.assembled(stiffness[:, None])[0])
    return replace(found, basis=basis @ (vectors / np.sqrt(np.maximum(values, 1e-15 * values[-1]))))


def panel_buckling(
    panel: Panel,
    modulus: FloatArray,
    compression: FloatArray,
    moment: FloatArray,
    top_load: FloatArray,
    borrowing: int = 0,
) -> FloatArray:
    """Return 1 / alpha_cr for each state.

    `modulus` and `compression` are (states, pieces). `moment` is (states, pieces, 2), positive where it
    stretches the piece's right side. `top_load` is (pieces, 2): the downward force on the top flange.
    The last `borrowing` states take the mode of the one before them, which makes their result a lower bound.
    """
    states, last = len(modulus), panel.basis.shape[-1]
    loads = np.empty((*modulus.shape, 5))
    loads[..., 0], loads[..., 1:3], loads[..., 3:] = compression, moment, top_load
    if unit := panel.unit_matrices:
        work = (loads.reshape(states, -1) @ unit[0]).reshape(states, last, last)
        stiffness = (modulus @ unit[1]).reshape(states, last, last)
    else:
        work = panel.assembled(loads.swapaxes(0, 1) @ panel.work)
        stiffness = panel.assembled(modulus.T[..., None] * panel.stiffness[:, None])
    largest = np.empty(states)
    for row in range(exact := states - borrowing):
        job = "V" if borrowing and row == exact - 1 else "N"
        # Both are symmetric, and their transposes are in the order that LAPACK wants.
        values, vectors, *_, info = lapack.dsygvx(
            work[row].T, stiffness[row].T, jobz=job, range="I", il=last, iu=last, abstol=_PRECISION
        )
        if info:
            raise UnsolvedError("the eigenvalue of out-of-plane buckling was not found")
        largest[row] = values[0]
    if borrowing:
        mode = vectors[:, 0]
        largest[exact:] = (work[exact:] @ mode @ mode) / (stiffness[exact:] @ mode @ mode)
    return np.maximum(largest, 0.0)
