"""The public interface as lines of text. Run this file to add today's new lines to interface.txt."""

import dataclasses
import inspect
import typing
from pathlib import Path

import typer

import framerel
from framerel.cli import app
from framerel.study.schema.header import Header
from framerel.study.schema.messages import tables_in
from framerel.study.study import KINDS

PROMISED = Path(__file__).with_name("interface.txt")


def python():
    for name in framerel.__all__:
        thing = getattr(framerel, name)
        yield f"python {name}"
        if inspect.isclass(thing):
            yield from members(name, thing)
        else:
            yield from arguments(name, thing)
            returned = typing.get_type_hints(thing).get("return") if inspect.isfunction(thing) else None
            if getattr(returned, "__module__", "").startswith("framerel.reliability.") and name not in LAWS:
                yield from members(f"{name}()", returned)


LAWS = ("uniform", "from_scipy")  # what they return is only passed on


def members(label, kind):
    if issubclass(kind, Exception):
        yield f"python {label} is a {kind.__base__.__name__}"
        return
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    yield from (f"python {label}.{field.name}" for field in fields if field.metadata.get("summary", True))
    for name, member in inspect.getmembers(kind):
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
            yield f"python {label}.{name}"
            yield from arguments(f"{label}.{name}", member) if inspect.isfunction(member) else ()


def arguments(label, function):
    given = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    needed = [each.name for each in given if each.default is each.empty and each.kind != each.VAR_KEYWORD]
    yield f"python {label} needs ({', '.join(needed)})"
    for place, each in enumerate(given, 1):
        if each.kind == each.VAR_KEYWORD:
            (options,) = typing.get_args(each.annotation)
            yield from (f"python {label} takes {key}" for key in options.__annotations__)
        elif each.default is not each.empty:
            position = f" in place {place}" * (each.kind != each.KEYWORD_ONLY)
            yield f"python {label} takes {each.name}={each.default!r}{position}"


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for each in command.params for flag in each.opts)


def keys(table, path):
    for name, field in table.model_fields.items():
        key = f"{path}{field.alias or name}"
        default = field.default if isinstance(field.default, str | int | float) else None
        yield f"study {key}" + ("" if default is None else f" = {default!r}")
        for inner in tables_in(field.annotation):
            yield from keys(inner, f"{key}.")


def lines():
    kinds = (line for kind, table in KINDS.items() for line in keys(table, f"{kind}: "))
    return {*python(), *commands(), *keys(Header, ""), *kinds}


def promised():
    return set(PROMISED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    PROMISED.touch()
    PROMISED.write_text("\n".join(sorted(promised() | lines())) + "\n", "utf-8")
