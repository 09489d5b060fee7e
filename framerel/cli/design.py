"""The command that sizes protection, solves a parameter, and compares variants."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import framerel
from framerel.cli.options import RunOptions, StudyOptions, numbers, option, with_groups
from framerel.cli.terminal import NO_ANSWER, Json, note, note_folders, say, show_json, show_table, warn
from framerel.errors import InputError

if TYPE_CHECKING:
    from framerel.design.tasks import Options
    from framerel.report.design.results import DesignResults

Task = Callable[..., "DesignResults"]  # takes the options of `run`


@with_groups
def design(
    *,
    target: Annotated[
        str | None, option("BETA", "Design for this beta given the fire, or for RC1, RC2 or RC3.")
    ] = None,
    total: Annotated[bool, typer.Option("--total", help="The target is a total beta.")] = False,
    solve: Annotated[str | None, option("KEY", "Solve this number of the study for the target.")] = None,
    between: Annotated[str | None, option("LOW,HIGH", "The range for --solve.")] = None,
    sweep: Annotated[str | None, option("KEY", "Compare the --values of this number of the study.")] = None,
    values: Annotated[str | None, option("A,B,...", "The values for --sweep.")] = None,
    what_if: Annotated[bool, typer.Option("--what-if", help="Compare the study's what-ifs.")] = False,
    against: Annotated[
        list[Path] | None, option("STUDY", "Compare with this study; may be repeated.")
    ] = None,
    running: RunOptions,
    as_json: Json = False,
    given: StudyOptions,
) -> None:
    """Size the protection: prescriptively, or for a --target. Or solve a parameter, or compare variants."""
    from framerel.design.variants import current_value

    aimed = target is not None or solve is not None or between is not None or total
    swept, compared = sweep is not None or values is not None, what_if or bool(against)
    if aimed + swept + compared > 1:
        raise InputError("a design for a target, a sweep and a comparison are separate tasks; ask for one.")
    if swept and (sweep is None or values is None):
        raise InputError(
            "a sweep needs both --sweep and --values, such as --sweep steel.E_GPa --values 200,210."
        )
    if not (aimed or swept or compared) and (given.fire or given.fire_basis or given.reading.given()):
        raise InputError(
            "prescriptive design is for ISO 834 whatever the fire; add --target, or drop --fire."
        )
    study = given.load()
    task: Task = partial(framerel.prescriptive_design, study)
    if aimed:
        ends = None if between is None else numbers("--between", between)
        task = partial(
            framerel.reliability_design, study, _target(target), total=total, parameter=solve, between=ends
        )
    elif sweep is not None:
        current_value(study, sweep)  # a key that holds no number is the better clue
        task = partial(framerel.sweep, study, sweep, numbers("--values", values))
    elif compared:
        own = study.header.design.what_if if what_if else {}
        task = partial(framerel.compare, study, {**own, **_labelled(against or [])})
    carry_out(task, running.arguments(f"{given.study.stem}_design"), as_json)


def _target(text: str | None) -> str | float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return str(text).upper()


def _labelled(paths: list[Path]) -> dict[str, Path]:
    """Name each study by its file, and keep the user's folders out of the results."""
    names = [path.name for path in paths]
    return {
        path.name + f" ({number})" * (names.count(path.name) > 1): path
        for number, path in enumerate(paths, 1)
    }


def carry_out(task: Task, arguments: "Options", as_json: bool) -> None:
    """Run the task and print its results, and exit with 3 if they cannot be relied on."""
    from framerel.cli.progress import showing_progress
    from framerel.report.design.results import STUDIES
    from framerel.runs import own_files

    with showing_progress() as progress:
        results = task(**arguments, progress=progress)
    _show(results, as_json)
    note_folders(results.folder, results.earlier)
    if results.folder and any(name.startswith(f"{STUDIES}/") for name in own_files.listed(results.folder)):
        designs = results.folder / STUDIES
        note(f"Each design is a study file in {designs}; `framerel run` gives its whole report.")
    if not results.trustworthy:
        raise typer.Exit(NO_ANSWER)


def _show(results: "DesignResults", as_json: bool) -> None:
    from framerel.report.results import page_of
    from framerel.report.table import Table

    page = page_of(results)
    warn(page.verdict.warnings)
    if as_json:
        show_json(results.summary)
        return
    for line in (page.title, f"{page.verdict.headline}.", page.verdict.criterion, *page.verdict.reasons):
        if line:
            say(line)
    for table in page.opening:
        if isinstance(table, Table) and table.caption:
            say()
            say(table.caption)
            show_table([column.heading for column in table.columns], table.shown())
