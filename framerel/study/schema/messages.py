"""Puts pydantic's findings in the user's terms: the place, the cause and the mend."""

import difflib
import json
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
        known = [*_keys(table, location[:-1]), *(beside if len(location) == 1 else ())]
        return sentence(f"{place} is not a known key; {suggestion(str(location[-1]), known)}")
    if fault["type"] == "missing":
        return f"{place} is missing; add it."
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


def _keys(table: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    """Return the keys of the table at `location`."""
    fields = {field.alias or name: field for name, field in table.model_fields.items()}
    if not location:
        return list(fields)
    if location[0] not in fields:
        return _keys(table, location[1:])
    annotation = fields[str(location[0])].annotation
    rest = location[2:] if typing.get_origin(annotation) is dict else location[1:]
    return list(dict.fromkeys(key for inner in tables_in(annotation) for key in _keys(inner, rest)))
