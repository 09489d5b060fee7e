"""The [fire] table."""

import functools
import math
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from framerel.errors import InputError
from framerel.fire.base import AMBIENT, BURNOUT, AdjustedFire, Fire, design_factor
from framerel.fire.cfast import LONGEST, ZoneFire
from framerel.fire.nominal import CURVES, NominalFire
from framerel.fire.tabulated import TabulatedFire
from framerel.readers.curves.channels import listed
from framerel.readers.curves.options import ReadOptions
from framerel.readers.curves.record import FireRecord, parse_fire
from framerel.study.schema import fire_files
from framerel.study.schema.base import Positive, Table
from framerel.study.schema.files import InputFiles
from framerel.study.schema.fire_cfast import CfastTable
from framerel.study.schema.fire_models import LocalisedTable, ParametricTable, TravellingTable
from framerel.study.schema.variables import Variable

FURNACE_DURATION = 7200.0  # s
FURNACE_GOES_ON = "a furnace curve never burns out"
_MODELS = ("parametric", "localised", "travelling", "cfast")
_OPTIONS = tuple(ReadOptions.model_fields)


class _FireKeys(Table):
    """The keys of [fire] that come before the options for reading a file."""

    curve: (
        Literal[
            "iso834", "hydrocarbon", "external", "astm_e119", "parametric", "localised", "travelling", "cfast"
        ]
        | None
    ) = None
    """A furnace curve, or a model whose inputs stand in the table of the same name."""
    file: str | None = None
    """A table of gas temperatures with one zone or two, relative to the study's folder."""
    files: Annotated[tuple[str, ...], Field(min_length=1, max_length=1000)] | None = None
    """Several such tables, of which chance makes one the fire. The variable `fire_file` is its number."""
    weights: tuple[Annotated[float, Field(ge=0, strict=True)], ...] | None = None
    """How likely each of `files` is, in proportion to the others. By default all are equally likely."""
    basis: Literal["design", "mean"]
    """What the curve stands for. A design curve is a 95th percentile, and is lowered to the mean."""
    design_cov: Annotated[Positive, Field(le=1)] = 0.25
    """CoV of the lognormal factor on the rise above 20 °C, whose percentile a design curve is."""
    scatter: Literal["gas", "steel"] = "gas"
    """What puts back the scatter of a design curve: a random `factor` on the gas, or, as in Balogh and Vigh,
    a random `factors.steel_temperature`. You are warned if it falls short of the design fire."""
    factor: Positive = 1.0
    """A further factor on the rise above 20 °C. Name a variable to make the gas temperature random."""
    duration_min: Annotated[float, Field(gt=0, le=2880, strict=True)] | None = None
    """How long the fire is followed. By default a furnace curve for 120 min, a file that ends hot to its
    end, and any other fire until it has burnt out and the steel has cooled."""
    convection_W_m2K: Positive | None = None
    """For bare steel. By default 25 for furnace curves, 50 for hydrocarbon, and 35 for models and files."""


class FireTable(ReadOptions, _FireKeys):
    """The fire: a `curve`, a `file` of gas temperatures, or several `files`."""

    parametric: ParametricTable | None = None
    """The inputs of curve = "parametric"."""
    localised: LocalisedTable | None = None
    """The inputs of curve = "localised"."""
    travelling: TravellingTable | None = None
    """The inputs of curve = "travelling"."""
    cfast: CfastTable | None = None
    """The inputs of curve = "cfast"."""

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        if sum(given is not None for given in (self.curve, self.file, self.files)) != 1:
            raise ValueError(
                'it needs either a curve, such as curve = "iso834", or a file, and not both; several files '
                "take the place of either"
            )
        for model in _MODELS:
            if self.curve == model and getattr(self, model) is None:
                raise ValueError(f'curve = "{model}" needs its inputs; add the table [fire.{model}]')
            if self.curve != model and getattr(self, model) is not None:
                raise ValueError(
                    f'[fire.{model}] is not in use; write curve = "{model}", or delete that table'
                )
        for key in _OPTIONS:
            if self.curve and getattr(self, key) is not None and not (self.cfast and key == "zones"):
                raise ValueError(f"{key} applies only to a file; delete it")
        if self.cfast and 60 * (self.duration_min or 0) > LONGEST:
            raise ValueError(f"CFAST follows at most {LONGEST / 60:g} min; lower duration_min, or delete it")
        if self.files is None:
            if self.weights is not None:
                raise ValueError("weights applies only to files; list those, or delete it")
            return self
        # From here on, the table of a sample has that sample's file.
        return self.model_copy(update={"file": fire_files.chosen(self.files, self.weights, info.context)})

    def own_variables(self) -> dict[str, Variable]:
        """Return the variable that chooses among `files`, if there are any."""
        return {fire_files.NUMBER: fire_files.variable(self.files, self.weights)} if self.files else {}

    def build(self, files: InputFiles) -> Fire:
        """Return the mean fire."""
        fire = self._as_given(files)
        factor = self.factor / (design_factor(self.design_cov) if self.basis == "design" else 1)
        if factor == 1 and self.convection_W_m2K is None:
            return fire
        return AdjustedFire(fire, factor, self.convection_W_m2K or fire.convection)

    def possible(self, files: InputFiles) -> list[Fire]:
        """Return the fire or, of `files`, each that chance may choose."""
        return [record.fire for record in self._records(files)] if self.files else [self.build(files)]

    def natural(self, files: InputFiles) -> bool:
        """Return whether the fire burns out: a model, or a record that has died down by its end."""
        if self.files:
            return self.record(files) is None
        return self.cfast is not None or self._as_given(files).burnout < math.inf

    def limit(self, files: InputFiles) -> float | None:
        """Return the time in s at which the analysis stops, or None if it follows the whole fire."""
        record = self.record(files)
        end = record.fire.end if record else math.inf
        if self.duration_min is not None:
            if record:
                require_record(record, 60 * self.duration_min, "fire.duration_min")
            return min(60 * self.duration_min, end)
        if self.natural(files):
            return None
        return min(end, BURNOUT) if record else FURNACE_DURATION

    def cut_short(self, files: InputFiles) -> str | None:
        """Return why the fire is not followed to its end, if it is not."""
        fire, record = self._as_given(files), self.record(files)
        if self.natural(files) and self.duration_min is not None:
            return f"fire.duration_min ends the analysis at {self.duration_min:g} min"
        if self.natural(files):
            return (
                "the fire burns for longer than the 48 h that are followed"
                if fire.burnout > BURNOUT
                else None
            )
        return ends_hot(record, "gas") if record else FURNACE_GOES_ON

    def duration(self, files: InputFiles) -> float:
        """Return how long the gas is followed, in s."""
        return self.limit(files) or min(max(self._as_given(files).burnout, 60.0), BURNOUT)

    def describe(self, files: InputFiles) -> str:
        """Return the fire in one line."""
        if self is NO_FIRE:
            return "none; the steel's temperatures are given"
        if self.files:
            text = fire_files.describe(self.files, self.weights, self._records(files))
        elif self.cfast:
            text = self.cfast.describe(self._zones(files)) + "; the hot layer fills the room" * (
                self.zones == 1
            )
        elif record := self.record(files):
            found, sheet = record.summary(), f", sheet {self.sheet}" * bool(self.sheet)
            text = (
                f"{self.file}{sheet}, {'one zone' if found['zones'] == 1 else 'two zones'}, "
                f"{record.channels['gas'].name}{' (taken as the gas)' * record.unnamed} "
                f"peaking at {found['peak_C']:.0f} °C after "
                f"{found['peak_time_s'] / 60:.3g} min"
            )
            if record.fire.end < record.fire.burnout < math.inf and self.duration_min is None:
                text += f" (assumed to fall from {record.fire.hot[-1]:.0f} to 20 °C after the record ends)"
        else:
            model = self._model()
            text = model.describe() if model else CURVES[str(self.curve)].title
        if self.basis == "mean":
            return f"{text}; taken as the mean fire"
        text += f"; a design fire, so its rise is divided by {design_factor(self.design_cov):.4f}"
        return text + ", and the factor on steel temperature stands for its scatter" * (
            self.scatter == "steel"
        )

    def warnings(self, files: InputFiles) -> list[str]:
        """Return what was assumed in reading a file, and where a model is outside its range."""
        found = [*fire_files.notes(self._records(files)), *self._as_given(files).warnings()]
        found += fire_files.warnings(self.weights) + (self.parametric.warnings() if self.parametric else [])
        return found + (self.cfast.warnings(self._zones(files)) if self.cfast else [])

    def assumptions(self, files: InputFiles) -> list[str]:
        """Name the files in which nothing says that the column in use is the gas."""
        names = [record.name for record in self._records(files) if record.unnamed]
        note = (
            f"The temperature in {listed(names)} is taken to be that of the gas, though nothing there says "
            "so. If it is that of steel, pf is far too low; give it as a member's steel_file."
        )
        return [note] * bool(names)

    def _model(self) -> ParametricTable | LocalisedTable | TravellingTable | None:
        return self.parametric or self.localised or self.travelling

    def record(self, files: InputFiles) -> FireRecord | None:
        """Return the record beyond whose end no time may lie: of several, the first that ends hot."""
        if not self.files:
            return next(iter(self._records(files)), None)
        hot = (record for record in self._records(files) if record.fire.burnout == math.inf)
        return min(hot, key=lambda record: record.fire.end, default=None)

    def _records(self, files: InputFiles) -> tuple[FireRecord, ...]:
        """Return the record of each file that is possible."""
        if self.file is None:
            return ()
        names = fire_files.possible(self.files, self.weights) if self.files else (self.file,)
        return files.load_all(names, parse_fire, self._options())

    def _options(self) -> ReadOptions:
        return _read_options(*(getattr(self, key) for key in _OPTIONS))

    def _zones(self, files: InputFiles) -> ZoneFire:
        assert self.cfast
        return self.cfast.build(files, self.duration_min and 60 * self.duration_min)

    def _as_given(self, files: InputFiles) -> Fire:
        if self.file is not None:
            return files.load(self.file, parse_fire, self._options()).fire
        if self.cfast:
            fire = self._zones(files)
            return replace(fire, cold=None, interface=None) if self.zones == 1 else fire
        model = self._model()
        return model.build() if model else NominalFire(self.curve) if self.curve else _AMBIENT_AIR


@functools.lru_cache(maxsize=64)
def _read_options(*values: object) -> ReadOptions:
    return ReadOptions.model_validate(dict(zip(_OPTIONS, values, strict=True)))


NO_FIRE = FireTable.model_construct(basis="mean")
_AMBIENT_AIR = TabulatedFire(np.array([0.0, 60.0]), np.full(2, AMBIENT))


def ends_hot(record: FireRecord, what: str) -> str:
    """Return in words that a record of the gas or the steel has not died down."""
    return (
        f"{record.name} ends at {record.fire.end / 60:.4g} min with the {what} still at "
        f"{record.fire.hot[-1]:.0f} °C"
    )


def require_record(record: FireRecord, time: float, what: str) -> None:
    """Refuse a time in s beyond the record's end."""
    if time > record.fire.end * (1 + 1e-9):
        raise InputError(
            f"{record.last_line}: the curve ends at {record.fire.end / 60:.4g} min, before {what} of "
            f"{time / 60:g} min. Extend the curve, ask for less time, or check its unit of time (for the "
            "gas, time_unit)."
        )


def with_file(
    table: Mapping[str, Any],
    path: str | PathLike[str],
    column: str | None = None,
    basis: str | None = None,
    **options: str | int | None,
) -> dict[str, Any]:
    """Return a study's raw [fire] table with its curve swapped for a file.

    The basis stays unless one is given. The duration goes back to its default, since the new file may be
    shorter. `options` are further keys for reading the file, such as `time_unit`.
    """
    dropped = {"curve", "file", "files", "weights", "duration_min", *_MODELS, *_OPTIONS}
    given = {"file": fspath(path), "column": column, "basis": basis, **options}
    kept = {key: value for key, value in table.items() if key not in dropped}
    return kept | {key: value for key, value in given.items() if value is not None}
