"""The [fire] table."""

from collections.abc import Mapping
from os import PathLike, fspath
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from framerel.errors import InputError
from framerel.fire.base import AdjustedFire, Fire, design_factor
from framerel.fire.nominal import CURVES, NominalFire
from framerel.fire.record import FireRecord, ReadOptions, parse_fire
from framerel.study.schema.base import Positive, Table
from framerel.study.schema.files import InputFiles
from framerel.study.schema.fire_models import LocalisedTable, ParametricTable, TravellingTable

DEFAULT_DURATION = 7200.0  # s
_MODELS = ("parametric", "localised", "travelling")


class FireTable(Table):
    """The fire: a `curve`, or a `file` of gas temperatures."""

    curve: (
        Literal["iso834", "hydrocarbon", "external", "astm_e119", "parametric", "localised", "travelling"]
        | None
    ) = None
    """A furnace curve, or a model whose inputs stand in the table of the same name."""
    file: str | None = None
    """A table of gas temperatures with one zone or two, relative to the study's folder."""
    basis: Literal["design", "mean"]
    """What the curve stands for. A design curve is a 95th percentile, and is lowered to the mean."""
    design_cov: Annotated[Positive, Field(le=1)] = 0.25
    """CoV of the lognormal factor on the rise above 20 °C, whose percentile a design curve is."""
    factor: Positive = 1.0
    """A further factor on the rise above 20 °C. Name a variable to make the gas temperature random."""
    duration_min: Annotated[float, Field(gt=0, le=2880, strict=True)] | None = None
    """How long the fire is followed. By default 120, or to the end of the file if that is sooner."""
    convection_W_m2K: Positive | None = None
    """For bare steel. By default 25 for furnace curves, 50 for hydrocarbon, and 35 for models and files."""
    column: str | None = None
    """The file's column of gas temperature, or of the hot layer: a name, or a number in quotes."""
    time_column: str | None = None
    """The file's column of time."""
    cold_column: str | None = None
    """The file's column of cold layer temperature."""
    interface_column: str | None = None
    """The file's column of the interface's height above the floor."""
    time_unit: str | None = None
    """Unit of the file's time: s, min or h."""
    temperature_unit: str | None = None
    """Unit of the file's temperatures: C, K or F."""
    height_unit: str | None = None
    """Unit of the file's interface height: m, cm, mm or ft."""
    zones: Literal[1, 2] | None = None
    """With 1, the hot layer fills the compartment. With 2, a file without both layers is refused."""
    sheet: str | None = None
    """The workbook's sheet."""
    parametric: ParametricTable | None = None
    """The inputs of curve = "parametric"."""
    localised: LocalisedTable | None = None
    """The inputs of curve = "localised"."""
    travelling: TravellingTable | None = None
    """The inputs of curve = "travelling"."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.curve is None) == (self.file is None):
            raise ValueError('it needs either a curve, such as curve = "iso834", or a file, and not both')
        for model in _MODELS:
            if self.curve == model and getattr(self, model) is None:
                raise ValueError(f'curve = "{model}" needs its inputs; add the table [fire.{model}]')
            if self.curve != model and getattr(self, model) is not None:
                raise ValueError(
                    f'[fire.{model}] is not in use; write curve = "{model}", or delete that table'
                )
        for key in ReadOptions._fields:
            if self.file is None and getattr(self, key) is not None:
                raise ValueError(f"{key} applies only to a file; delete it")
        return self

    def build(self, files: InputFiles) -> Fire:
        """Return the mean fire."""
        fire = self._as_given(files)
        factor = self.factor / (design_factor(self.design_cov) if self.basis == "design" else 1)
        if factor == 1 and self.convection_W_m2K is None:
            return fire
        return AdjustedFire(fire, factor, self.convection_W_m2K or fire.convection)

    def duration(self, files: InputFiles) -> float:
        """Return how long the fire is followed, in s."""
        if self.duration_min is None:
            return min(DEFAULT_DURATION, self._as_given(files).end)
        self._require_record(files, 60 * self.duration_min, "fire.duration_min")
        return min(60 * self.duration_min, self._as_given(files).end)

    def require(self, files: InputFiles, time: float) -> None:
        """Refuse a time demand in s beyond the fire, naming the line at which a file ends."""
        self._require_record(files, time, "the time demand")
        if time > self.duration(files) * (1 + 1e-9):
            raise InputError(
                f"The time demand is {time / 60:g} min, but the fire is followed for "
                f"{self.duration(files) / 60:g} min; raise fire.duration_min."
            )

    def describe(self, files: InputFiles) -> str:
        """Return the fire in one line."""
        if record := self._record(files):
            found, sheet = record.summary(), f", sheet {self.sheet}" * bool(self.sheet)
            text = (
                f"{self.file}{sheet}, {'one zone' if found['zones'] == 1 else 'two zones'}, "
                f"{record.channels['gas'].name} peaking at {found['peak_C']:.0f} °C after "
                f"{found['peak_time_s'] / 60:.3g} min"
            )
        else:
            model = self._model()
            text = model.describe() if model else CURVES[str(self.curve)].title
        if self.basis == "mean":
            return f"{text}; taken as the mean fire"
        return f"{text}; a design fire, so its rise is divided by {design_factor(self.design_cov):.4f}"

    def warnings(self, files: InputFiles) -> list[str]:
        """Return what was assumed in reading a file, and where a model is outside its range."""
        record = self._record(files)
        found = [*(record.warnings if record else ()), *self._as_given(files).warnings()]
        return found + (self.parametric.warnings() if self.parametric else [])

    def _model(self) -> ParametricTable | LocalisedTable | TravellingTable | None:
        return self.parametric or self.localised or self.travelling

    def _record(self, files: InputFiles) -> FireRecord | None:
        if self.file is None:
            return None
        return files.load(
            self.file, parse_fire, ReadOptions(*(getattr(self, key) for key in ReadOptions._fields))
        )

    def _as_given(self, files: InputFiles) -> Fire:
        if record := self._record(files):
            return record.fire
        model = self._model()
        return model.build() if model else NominalFire(str(self.curve))

    def _require_record(self, files: InputFiles, time: float, what: str) -> None:
        record = self._record(files)
        if record and time > record.fire.end * (1 + 1e-9):
            raise InputError(
                f"{record.last_line}: the curve ends at {record.fire.end / 60:.4g} min, before {what} of "
                f"{time / 60:g} min. Extend the curve, ask for less time, or check time_unit."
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
    dropped = {"curve", "file", "duration_min", *_MODELS, *ReadOptions._fields}
    given = {"file": fspath(path), "column": column, "basis": basis, **options}
    kept = {key: value for key, value in table.items() if key not in dropped}
    return kept | {key: value for key, value in given.items() if value is not None}
