"""Puts pydantic's findings in the user's terms: the place, the cause and the mend."""

import ast
import difflib
import functools
import inspect
import itertools
import json
import re
import typing
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel, ValidationError

from framerel.errors import InputError

_MOST_FAULTS = 5
_RULES = {
    "greater_than": "it must be above {gt:g}",
    "greater_than_equal": "it must be at least {ge:g}",
    "less_than": "it must be below {lt:g}",
    "less_than_equal": "it must be at most {le:g}",
    "literal_error": "it must be {expected}",
    "too_short": "it needs at least {min_length} entries",
    "too_long": "it may have at most {max_length} entries",
    "value_error": "{error}",
    "finite_number": "it must be a finite number",
    **dict.fromkeys(("float_type", "float_parsing"), "it must be a number"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "it must be a whole number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "it must be true or false"),
    **dict.fromkeys(("tuple_type", "list_type"), "it must be a list, in square brackets"),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), "it must be a table of keys"),
    "string_type": "it must be text, in quotes",
}


def suggestion(name: str, known: Collection[str]) -> str:
    """Return the mend for a name that is not among `known`."""
    lowered = {word.lower(): word for word in known}
    close = difflib.get_close_matches(name.lower(), lowered, n=1)
    close = close or [word for word in lowered if word.startswith(f"{name.lower()}_")]
    if close:
        return f'did you mean "{lowered[close[0]]}"'
    return f"choose from {', '.join(list(known)[:30])}" if known else "define it first"


def require_name(place: str, name: str, known: Collection[str], what: str) -> None:
    """Refuse a reference to something that the study does not define."""
    if name not in known:
        raise InputError(
            sentence(f'{place} is "{name}", but there is no such {what}; {suggestion(name, known)}')
        )


def explain(error: ValidationError, table: type[BaseModel], beside: Collection[str] = ()) -> str:
    """Return a sentence on each of the first few faults. `beside` are top-level keys of another table."""
    faults = error.errors(include_url=False)
    # A misspelt key is also a missing one, and the misspelling is the better clue.
    unknown = [fault for fault in faults if fault["type"] == "extra_forbidden"]
    misspelt = {fault["loc"][:-1] for fault in unknown}
    # A list whose entries are refused is also too short.
    holders = {fault["loc"][:depth] for fault in faults for depth in range(len(fault["loc"]))}
    rest = [
        fault
        for fault in faults
        if fault["type"] != "extra_forbidden"
        and fault["loc"] not in holders
        and not (fault["type"] == "missing" and fault["loc"][:-1] in misspelt)
    ]
    shown = [_explained(fault, table, beside) for fault in (*unknown, *rest)[:_MOST_FAULTS]]
    more = len(unknown) + len(rest) - len(shown)
    return " ".join(shown) + f" And {more} more." * bool(more)


def _explained(fault: Mapping[str, Any], table: type[BaseModel], beside: Collection[str]) -> str:
    location = [part for part in fault["loc"] if part != "[key]"]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")
    if fault["type"] == "extra_forbidden":
        own = (key for each in _tables_at(table, location[:-1]) for key in _fields(each))
        known = [*dict.fromkeys(own), *(beside if len(location) == 1 else ())]
        return sentence(f"{place} is not a known key; {suggestion(str(location[-1]), known)}")
    if fault["type"] == "missing":
        return f"{place} is missing; add it{_hint(table, location)}."
    template = _RULES.get(fault["type"])
    rule = template.format(**fault.get("ctx", {})) if template else fault["msg"]
    given = fault["input"]
    if isinstance(given, Mapping | BaseModel):
        return sentence(f"{place}: {rule}" if place else rule)
    shown = json.dumps(given, default=str, ensure_ascii=False)
    return sentence(f"{place} is {shown if len(shown) < 60 else shown[:57] + '...'}; {rule}")


def sentence(text: str) -> str:
    """End the text with the right mark."""
    text = text.rstrip(".?")
    return text + ("?" if "did you mean" in text else ".")


def tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield the tables that a field's type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from tables_in(argument)


def choices(annotation: Any) -> list[Any]:
    """Return the values that a field's type lists."""
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for argument in typing.get_args(annotation) for choice in choices(argument)]


@functools.cache
def meanings(table: type[BaseModel]) -> dict[str, str]:
    """Return the docstring below each key. Pydantic can read them too, but would do so at every start."""
    found = {}
    for each in reversed(table.__mro__):
        if issubclass(each, BaseModel) and each is not BaseModel:
            definition = ast.parse(inspect.getsource(each)).body[0]
            assert isinstance(definition, ast.ClassDef)
            for key, below in itertools.pairwise(definition.body):
                if isinstance(key, ast.AnnAssign) and isinstance(below, ast.Expr):
                    found[ast.unparse(key.target)] = inspect.cleandoc(ast.literal_eval(below.value))
    return found


def _hint(table: type[BaseModel], location: Sequence[str | int]) -> str:
    """Return, in brackets, the first sentence of a key's meaning and the values that it may have."""
    holder = next((each for each in _tables_at(table, location[:-1]) if location[-1] in _fields(each)), None)
    if holder is None:
        return ""
    name = _fields(holder)[str(location[-1])]
    try:
        meaning = " ".join(meanings(holder).get(name, "").replace("`", "").split())
    except OSError:  # installed without its source
        meaning = ""
    meaning = re.split(r"\.(?: |$)", meaning)[0]
    meaning = meaning[0].lower() + meaning[1:] if re.match(r"[A-Z][a-z ]", meaning) else meaning
    values = " or ".join(json.dumps(each) for each in choices(holder.model_fields[name].annotation))
    return f" ({hint})" if (hint := ": ".join(filter(None, [meaning, values]))) else ""


def _fields(table: type[BaseModel]) -> dict[str, str]:
    """Return the name of each field, by its key in a study file."""
    return {field.alias or name: name for name, field in table.model_fields.items()}


def _tables_at(table: type[BaseModel], location: Sequence[str | int]) -> Iterator[type[BaseModel]]:
    """Yield the tables that may stand at `location`."""
    if not location:
        yield table
    elif (name := _fields(table).get(str(location[0]))) is None:  # a place in a list
        yield from _tables_at(table, location[1:])
    else:
        annotation = table.model_fields[name].annotation
        rest = location[2:] if typing.get_origin(annotation) is dict else location[1:]
        for inner in tables_in(annotation):
            yield from _tables_at(inner, rest)
