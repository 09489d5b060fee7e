import itertools
from dataclasses import replace

import numpy as np
import pytest

from framerel.errors import UnsolvedError
from framerel.structure.truss import Truss
from framerel.structure.truss_analysis import bar_forces
from framerel.structure.truss_cuts import minimal_cut_sets


def truss(points, ends, fixed):
    held = tuple(fixed.get(node, (False, False)) for node in range(len(points)))
    return Truss(tuple("ABCDEFGH"[: len(points)]), tuple(points), held, tuple(map(str, ends)), tuple(ends))


def random_truss(seed):
    """Nodes lie on a coarse grid, so that collinear and parallel bars are common."""
    rng = np.random.default_rng(seed)
    while True:
        points = [(2.0 * (i % 3), 1.5 * (i // 3)) for i in rng.choice(9, 6, replace=False).tolist()]
        pairs = list(itertools.combinations(range(6), 2))
        ends = [pairs[i] for i in rng.choice(len(pairs), rng.integers(10, 13), replace=False)]
        found = truss(points, ends, {0: (True, True), 1: (seed % 2 == 0, True)})
        if not found.loose_nodes():
            return found


def brute_force(structure, lost=()):
    """Try every set on a stiffness matrix that is assembled here."""
    points, free = np.array(structure.points), ~np.ravel(structure.fixed)
    matrices = {}
    for bar, (start, end) in enumerate(structure.ends):
        row = np.zeros_like(points)
        row[end], row[start] = points[end] - points[start], points[start] - points[end]
        matrices[bar] = np.outer(row.ravel()[free], row.ravel()[free])
    bars, found = [bar for bar in matrices if bar not in lost], []
    for size in range(1, len(bars) - free.sum() + 2):
        for cut in itertools.combinations(bars, size):
            if not any(set(other) <= set(cut) for other in found):
                stiffness = sum(matrices[bar] for bar in bars if bar not in cut)
                found += [cut] * int(np.linalg.matrix_rank(stiffness, 1e-9) < free.sum())
    return found


@pytest.mark.parametrize("seed", range(24))
def test_the_search_agrees_with_brute_force(seed):
    structure = random_truss(seed)
    expected = brute_force(structure)
    assert minimal_cut_sets(structure, 12) == expected
    assert minimal_cut_sets(structure, 2) == [cut for cut in expected if len(cut) <= 2]
    assert minimal_cut_sets(structure, 12, among=range(7)) == [cut for cut in expected if max(cut) < 7]
    assert all(map(structure.is_mechanism_without, expected))
    assert not any(structure.is_mechanism_without(cut[1:]) for cut in expected)
    lost = expected[-1][:1]
    assert minimal_cut_sets(structure, 12, lost=lost) == brute_force(structure, lost)


@pytest.mark.parametrize("scale", [1e-4, 1e5])
def test_the_unit_of_length_does_not_matter(scale):
    structure = random_truss(3)
    scaled = replace(structure, points=tuple((scale * x, scale * y) for x, y in structure.points))
    assert minimal_cut_sets(scaled, 6) == minimal_cut_sets(structure, 6)


def test_loose_nodes():
    supports = {0: (True, True), 1: (False, True)}
    square = truss([(0, 0), (4, 0), (4, 3), (0, 3)], [(0, 1), (1, 2), (2, 3), (3, 0)], supports)
    assert square.loose_nodes() == ["C", "D"]
    straight = truss([(0, 0), (4, 0), (2, 0)], [(0, 2), (2, 1), (0, 1)], supports)
    assert straight.loose_nodes() == ["C"]


def test_three_bars_under_load_and_heat():
    """The middle bar hangs straight down, and the others at cos = 0.6 to it."""
    hanger = truss(
        [(-4, 3), (0, 3), (4, 3), (0, 0)], [(0, 3), (1, 3), (2, 3)], dict.fromkeys(range(3), (True, True))
    )
    load = np.array([[[0, 0]] * 3 + [[0, -1e4]]], dtype=float)
    heat, loaded = bar_forces(hanger, (), np.full(3, 2e8), np.array([0, 1e-3, 0]), load)
    share = 1 / (1 + 2 * 0.6**3)
    assert loaded == pytest.approx(1e4 * share * np.array([0.36, 1, 0.36]))
    assert heat == pytest.approx(2e5 * (1 - share) * np.array([1 / 1.2, -1, 1 / 1.2]))

    heat, loaded = bar_forces(hanger, (1,), np.full(3, 2e8), np.full(3, 1e-3), load)
    assert loaded == pytest.approx([1e4 / 1.2, 0, 1e4 / 1.2])
    assert heat == pytest.approx(0, abs=1e-6)
    with pytest.raises(UnsolvedError):
        bar_forces(hanger, (0, 2), np.full(3, 2e8), np.zeros(3), load)
