"""The options that several commands share, and how their text is read."""

import functools
import inspect
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from framerel.errors import InputError

if TYPE_CHECKING:
    from framerel.design.tasks import Options
    from framerel.study.study import Study

Reference = Annotated[
    bool, typer.Option("--reference", help="Use the slow reference solver: Steel01Thermal, 10 s steps.")
]


def option(metavar: str, text: str, *flags: str) -> Any:
    """Return an option that takes a value."""
    return typer.Option(*flags, metavar=metavar, help=text)


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """How a fire file is read."""

    column: Annotated[
        str | None, option("NAME", "The fire file's gas temperature or hot layer, by name or number.")
    ] = None
    time_column: Annotated[str | None, option("NAME", "Its time.")] = None
    cold_column: Annotated[str | None, option("NAME", "Its cold layer.")] = None
    interface_column: Annotated[str | None, option("NAME", "Its interface height.")] = None
    time_unit: Annotated[str | None, option("UNIT", "s, min or h.")] = None
    temperature_unit: Annotated[str | None, option("UNIT", "C, K or F.")] = None
    height_unit: Annotated[str | None, option("UNIT", "m, cm, mm or ft.")] = None
    zones: Annotated[int | None, option("N", "1 for the hot layer alone, or 2.")] = None
    sheet: Annotated[str | None, option("NAME", "The workbook's sheet.")] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    """A study file, and what is changed in it."""

    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file (TOML).")]
    changes: Annotated[
        list[str] | None,
        option("KEY=VALUE", "Change a key of the study, or remove it with KEY=; may be repeated.", "--set"),
    ] = None
    fire: Annotated[Path | None, option("FILE", "Use this file of gas temperatures as the fire.")] = None
    fire_basis: Annotated[str | None, option("BASIS", "design or mean; by default what the study says.")] = (
        None
    )
    reading: ReadingOptions

    def load(self, changes: Mapping[str, Any] | None = None, *, reference: bool = False) -> "Study":
        """Return the study, with `changes` if they stand for those of --set."""
        from framerel.study.study import load_study  # framerel.load_study would import every method

        return load_study(
            self.study,
            changes=key_changes(self.changes) if changes is None else changes,
            fire=self.fire,
            fire_basis=self.fire_basis,
            fire_options=self.reading.given(),
            reference=reference,
        )


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """What every command takes that draws samples."""

    time: Annotated[str | None, option("MINUTES", "The time demand, or burnout for the whole fire.")] = None
    samples: Annotated[int | None, option("N", "The sample size.")] = None
    seed: Annotated[int | None, option("N", "Decides all random numbers.")] = None
    jobs: Annotated[int | None, option("N", "Workers; by default one for each core.")] = None
    scheduler: Annotated[str | None, option("ADDRESS", "Use this Dask scheduler's workers.")] = None
    out: Annotated[Path | None, option("DIR", "The results' folder; by default under runs/.")] = None

    def arguments(self, folder: str) -> "Options":
        """Return the library's arguments. Without --out, the results go to this `folder` under runs/."""
        return {
            "time_min": time_demand(self.time),
            "samples": self.samples,
            "seed": self.seed,
            "jobs": self.jobs,
            "scheduler": self.scheduler,
            "out": self.out or Path("runs", folder),
        }


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command for Typer, with an option for each field of the dataclasses that it takes."""

    @functools.wraps(command)
    def flat(**given: Any) -> None:
        _called(command, given)

    options = list(_options_of(command))
    flat.__signature__ = inspect.Signature(options)  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in options}
    return flat


def _options_of(taker: Any) -> Iterator[inspect.Parameter]:
    for each in inspect.signature(taker).parameters.values():
        if is_dataclass(each.annotation):
            yield from _options_of(each.annotation)
        else:
            yield each.replace(kind=each.KEYWORD_ONLY)


def _called(taker: Any, given: Mapping[str, Any]) -> Any:
    return taker(
        **{
            name: _called(each.annotation, given) if is_dataclass(each.annotation) else given[name]
            for name, each in inspect.signature(taker).parameters.items()
        }
    )


def assignments(texts: list[str] | None) -> dict[str, Any]:
    """Return the values of --set by key. Each is read as in a study file, but text needs no quotes."""
    found: dict[str, Any] = {}
    for text in texts or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise InputError(
                f'--set is "{text}"; write a name and a value, such as snow=1.2 or portal.span_m=21.'
            )
        try:
            found[key] = tomllib.loads(f"value = {value}")["value"] if value else None
        except ValueError:
            found[key] = (
                float(value) if re.fullmatch(r"[-+]?(\d+\.?|\.\d)\d*([eE][-+]?\d+)?", value) else value
            )
    return found


def is_variable(key: str, value: Any) -> bool:
    """Return whether --set names a variable: a study's own keys are tables or text, and never one number."""
    own = key.startswith(("effect_", "resistance_"))  # of a bar, whose name may hold anything
    return (key.isidentifier() or own) and type(value) in (int, float) and key != "format"


def key_changes(texts: list[str] | None) -> dict[str, Any]:
    """Return the changes of --set for a command that keeps every variable random."""
    changes = assignments(texts)
    for key, value in changes.items():
        if is_variable(key, value):
            raise InputError(
                f"--set {key}={value}: only `analyse` sets a variable. Write variables.{key}.mean={value}, "
                "or a whole key such as portal.span_m=21."
            )
    return changes


def time_demand(text: str | None) -> float | str | None:
    if text is None or text.strip().lower() == "burnout":
        return text and "burnout"
    try:
        return float(text)
    except ValueError:
        raise InputError(f'--time is "{text}"; write a number of minutes, or burnout.') from None


def numbers(option: str, text: str | None) -> list[float]:
    try:
        return [float(part) for part in text.split(",")] if text else []
    except ValueError:
        raise InputError(
            f'{option} is "{text}"; write numbers with commas between, such as 15,30,45.'
        ) from None
