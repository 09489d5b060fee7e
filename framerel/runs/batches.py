"""Many samples through one validation, for the kinds of study whose limit state works on arrays."""

import bisect
import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from framerel.arrays import BoolArray, FloatArray, IntArray
from framerel.errors import InputError, UnsolvedError
from framerel.limit_states.batch import BatchCase, Failures
from framerel.study.schema.base import Table, evaluate, texts_in, variables_in
from framerel.study.schema.fire_files import NUMBER
from framerel.study.schema.kind import BatchModel
from framerel.study.study import KINDS, Study


@dataclass(frozen=True)
class Batch:
    """Turns points into cases. It is light to pickle."""

    study: Study
    means: Mapping[str, float]

    @staticmethod
    def of(study: Study) -> "Batch":
        return Batch(replace(study), study.means)  # a copy without the distributions

    @cached_property
    def shaping(self) -> dict[str, list[str]]:
        """The variables that change the heating or the geometry, and so are no arrays, with their tables."""
        kind = KINDS[self.study.header.kind]
        assert issubclass(kind, BatchModel)
        found: dict[str, list[str]] = {}
        for table, content in self.study.body.items():
            for key, part in content.items() if isinstance(content, dict) else [("", content)]:
                if table not in kind.ARRAYS and f"{table}.{key}" not in kind.ARRAYS:
                    for name in self.study.named_in(part):
                        found.setdefault(name, []).append(table)
        own = self.study.model(self.means).thermal_variables()
        return found | {name: ["protection"] for name in own}

    def named_in(self, *tables: str) -> set[str]:
        """Return the variables that any of these tables of the study file names."""
        return set(self.study.named_in([self.study.body.get(table) for table in tables]))

    @cached_property
    def _varying(self) -> list[str]:
        """The variables and formulas that become arrays."""
        kind, body, names = KINDS[self.study.header.kind], self.study.body, tuple(self.study.header.variables)
        assert issubclass(kind, BatchModel)
        tables = [
            functools.reduce(lambda table, key: table.get(key, {}), path.split("."), body)
            for path in kind.ARRAYS
        ]
        formulas = sorted(text for text in _texts(tables) if text not in names and variables_in(text, names))
        return [text for text in (*names, *formulas) if not variables_in(text, names) <= self.shaping.keys()]

    @cached_property
    def _with_arrays(self) -> dict[str, Any]:
        """The file's tables that name any of `_varying`."""
        return {key: raw for key, raw in self.study.body.items() if not _texts(raw).isdisjoint(self._varying)}

    @cached_property
    def _at_means(self) -> Table:
        return self.study.table(self.means)

    @cached_property
    def _accepted(self) -> FloatArray:
        """The least and the greatest value of each of `_varying` that the file's checks have accepted."""
        return np.tile([evaluate(text, self.means).item() for text in self._varying], (2, 1))

    def cases(self, points: FloatArray) -> Iterator[tuple[IntArray, BatchCase]]:
        """Yield rows of `points` and their case. An impossible sample, such as fy < 0, is in none."""
        names = list(self.means)
        # Few samples share a fire that is random, but many share each of a few files.
        shaping = [
            *self.shaping,
            *(name for name in names if name == NUMBER and name not in self.study.header.variables),
        ]
        columns = [names.index(name) for name in shaping]
        drawn = dict(zip(names, points.T, strict=True))
        varying = {text: evaluate(text, drawn) for text in self._varying}
        possible = np.flatnonzero(self._possible(varying, len(points)))
        distinct, group = np.unique(points[possible][:, columns], axis=0, return_inverse=True)
        for number, shape in enumerate(distinct.tolist()):
            rows = possible[group.ravel() == number]
            own = dict(zip(names, points[rows].T, strict=True))
            arrays = {text: column[rows] for text, column in varying.items()}
            try:
                shaped = dict(zip(shaping, shape, strict=True))
                table = self.study.table({**self.means, **shaped}) if shaped else self._at_means
                case = _fill(self._with_arrays, table, arrays).case(self.study.files, own)
            except InputError:
                continue
            yield rows, case

    def values(self, points: FloatArray, question: Callable[[Any], FloatArray]) -> FloatArray:
        """Return the answer of each sample's case, or NaN where there is none."""
        values = np.full(len(points), np.nan)
        for rows, case in self.cases(points):
            try:
                values[rows] = question(case)
            except UnsolvedError:
                continue
        return values

    def margins(self, points: FloatArray, time: float, mode: str | None) -> FloatArray:
        return self.values(points, lambda case: case.margins(time, mode))

    def resistances(self, points: FloatArray) -> Failures:
        time, (mode, member) = np.full(len(points), np.nan), np.full((2, len(points)), "", dtype=object)
        for rows, case in self.cases(points):
            try:
                found = case.resistances()
            except UnsolvedError:
                continue
            time[rows], mode[rows], member[rows] = found.time, found.mode, found.member
        mode[time == np.inf] = member[time == np.inf] = ""
        return Failures(time, mode, member)

    def _possible(self, varying: Mapping[str, FloatArray], count: int) -> BoolArray:
        """Return the samples that the study file's own checks accept. Each key allows one interval."""
        means = {text: evaluate(text, self.means).item() for text in varying}

        def refused(values: Mapping[str, float]) -> bool:
            try:
                self.study.table({**self.means, **means, **values})
            except InputError:
                return True
            return False

        possible = np.asarray(np.isfinite([np.zeros(count), *varying.values()]).all(axis=0))
        columns = {text: np.where(possible, column, means[text]) for text, column in varying.items()}
        for side, accepted in zip((-1.0, 1.0), self._accepted, strict=True) if columns and count else ():
            ends = side * np.maximum([(side * column).max() for column in columns.values()], side * accepted)
            if (ends == accepted).all() or not refused(dict(zip(columns, ends.tolist(), strict=True))):
                accepted[:] = ends
                continue
            for name, column in columns.items():
                outward = np.sort(side * column[side * column > side * means[name]]).tolist()
                first = bisect.bisect(outward, False, key=lambda value: refused({name: side * value}))
                possible &= side * column < [*outward, np.inf][first]
        return possible


def _texts(raw: Any) -> set[str]:
    return {text for _, text in texts_in(raw)}


def _fill(raw: Any, checked: Any, arrays: Mapping[str, FloatArray]) -> Any:
    """Return the checked table with an array wherever the file names one of `arrays` in place of a number."""
    if arrays.keys().isdisjoint(_texts(raw)):
        return checked
    if isinstance(checked, Table):
        return checked.model_copy(update={key: _fill(raw[key], getattr(checked, key), arrays) for key in raw})
    if isinstance(checked, tuple):
        items = raw if isinstance(raw, list | tuple) else [raw]
        return tuple(_fill(item, value, arrays) for item, value in zip(items, checked, strict=True))
    return arrays[raw] if isinstance(checked, float) else checked
