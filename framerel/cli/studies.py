"""The commands that take a study."""

from pathlib import Path
from typing import Annotated

import typer

import framerel
from framerel.cli import summaries
from framerel.cli.options import (
    Reference,
    RunOptions,
    StudyOptions,
    assignments,
    is_variable,
    numbers,
    option,
    with_groups,
)
from framerel.cli.startup import quick_start
from framerel.cli.terminal import NO_ANSWER, Json, note, note_folders, say, show_json, show_pairs, warn


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The study to copy.")] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path(),
    as_json: Json = False,
) -> None:
    """List the shipped studies, or copy one with its inputs to DIR."""
    if name is None:
        titles = framerel.examples()
        show_json({"examples": titles}) if as_json else show_pairs(titles)
        if not as_json:
            say("For a model of your own in OpenSeesPy: framerel example own_model")
    else:
        path = framerel.example(name, folder)
        command = "python" if path.suffix == ".py" else "framerel run"
        show_json({"study": str(path)}) if as_json else say(f"Copied. Run it with: {command} {path}")


@with_groups
def check(*, as_json: Json = False, given: StudyOptions) -> None:
    """Check a study, and say what it describes."""
    with quick_start():  # and not through framerel.check, whose module imports every method
        from framerel.runs.plan import check_study

        found = check_study(given.load())
    warn(found["warnings"])
    show_json(found) if as_json else summaries.show_study(found)


@with_groups
def analyse(
    *,
    reference: Reference = False,
    run: Annotated[Path | None, option("DIR", "The run that holds --sample.")] = None,
    sample: Annotated[str | None, option("N", "Repeat this sample of --run, or its design_point.")] = None,
    script: Annotated[Path | None, option("FILE", "Write the analysis as an OpenSeesPy script.")] = None,
    as_json: Json = False,
    given: StudyOptions,
) -> None:
    """Analyse the structure once, by default at the variables' means.

    --set VARIABLE=VALUE gives a variable another value.
    """
    from framerel.cli.progress import showing_life

    keys = assignments(given.changes)
    values = {key: keys.pop(key) for key, value in dict(keys).items() if is_variable(key, value)}
    study = given.load(keys, reference=reference)
    with showing_life("analysing") as progress:
        found = framerel.analyse(study, values, run=run, sample=sample, script=script, progress=progress)
    warn(found["warnings"])
    show_json(found) if as_json else summaries.show_analysis(found)
    if found["status"] == "unresolved":
        raise typer.Exit(NO_ANSWER)


@with_groups
def run(
    *,
    method: Annotated[
        str | None,
        option("NAMES", "With commas: form, sorm, mcs, importance, subset, surrogate, auto, system."),
    ] = None,
    times: Annotated[str | None, option("MINUTES,...", "More time demands.")] = None,
    sobol: Annotated[
        int | None, option("N", "Also compute Sobol indices, with N samples a variable.")
    ] = None,
    reference: Reference = False,
    running: RunOptions,
    as_json: Json = False,
    given: StudyOptions,
) -> None:
    """Compute the probability of failure. A broken run goes on from where it stopped."""
    from framerel.cli.progress import showing_progress
    from framerel.report.verdict import judge

    study = given.load(reference=reference)
    warn(study.warnings)
    arguments, times_min = running.arguments(given.study.stem), numbers("--times", times)
    with showing_progress() as progress:
        arguments["progress"] = progress
        results = framerel.run(study, methods=method, times_min=times_min, sobol_samples=sobol, **arguments)
    summary = results.summary
    warn(warning for warning in judge(summary).warnings if warning not in study.warnings)
    show_json(summary) if as_json else summaries.show_run(summary)
    if foreign := summary["provenance"]["evaluations"]["of_other_models"]:
        note(f"The folder holds {foreign} evaluations of another model or version, kept but not used.")
    note_folders(results.folder, results.earlier)
    if not results.trustworthy:
        raise typer.Exit(NO_ANSWER)
