"""The commands that go from a probability to a decision: fragility, annual risk and cost."""

from functools import partial
from typing import Annotated

import typer

import framerel
from framerel.cli.design import carry_out
from framerel.cli.options import RunOptions, StudyOptions, numbers, option, with_groups
from framerel.cli.terminal import Json

EachCompartment = Annotated[
    bool, typer.Option("--each-compartment", help="Let every compartment of a [building] burn in turn.")
]


@with_groups
def fragility(
    *,
    variable: Annotated[str, option("NAME", "A random variable, or a key such as portal.span_m.")],
    values: Annotated[str, option("A,B,...", "The values at which pf is computed.")],
    running: RunOptions,
    as_json: Json = False,
    given: StudyOptions,
) -> None:
    """Compute pf against a variable or a key, and fit a curve."""
    task = partial(framerel.fragility, given.load(), variable, numbers("--values", values))
    carry_out(task, running.arguments(f"{given.study.stem}_fragility"), as_json)


@with_groups
def risk(
    *,
    each_compartment: EachCompartment = False,
    running: RunOptions,
    as_json: Json = False,
    given: StudyOptions,
) -> None:
    """Compute the annual probability of failure over all fires."""
    task = partial(framerel.annual_risk, given.load(), each_compartment=each_compartment)
    carry_out(task, running.arguments(f"{given.study.stem}_risk"), as_json)


@with_groups
def cost(
    *,
    each_compartment: EachCompartment = False,
    running: RunOptions,
    as_json: Json = False,
    given: StudyOptions,
) -> None:
    """Find the thickness that pays best, by the prices in [cost]."""
    task = partial(framerel.cost_design, given.load(), each_compartment=each_compartment)
    carry_out(task, running.arguments(f"{given.study.stem}_cost"), as_json)
