"""Studies that differ from another in a few keys."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from framerel.errors import InputError
from framerel.study.schema.messages import require_name
from framerel.study.study import Study, make_study, naming

Keys = tuple[str | int, ...]

_STEP = re.compile(r'(?:"([^"]+)"|([^."\[\]]+))((?:\[\d{1,6}\])*)(?:\.(?=.)|\Z)')


def parse_key(key: str) -> Keys:
    """Split a key such as `loads[2].kN_m`. Lists count from 1, as in the study's messages."""
    steps: list[str | int] = []
    at = 0
    while at < len(key) or not steps:
        if not (found := _STEP.match(key, at)):
            raise InputError(f'"{key}" is no key; write one such as steel.fy_MPa or loads[1].kN_m.')
        steps += [found[1] or found[2], *(int(n) - 1 for n in re.findall(r"\d+", found[3]))]
        at = found.end()
    return tuple(steps)


def changed(data: Mapping[str, Any], changes: Mapping[Keys, Any]) -> dict[str, Any]:
    """Return a copy of a study's tables with the keys set, or removed where the value is None."""
    data = copy.deepcopy(dict(data))
    for keys, value in changes.items():
        holder = _holder(data, keys)
        if value is not None:
            holder[keys[-1]] = copy.deepcopy(value)
            continue
        if isinstance(holder, dict):
            require_name("the key to remove", str(keys[-1]), holder, "key")
        del holder[keys[-1]]
    return data


def variant(study: Study, changes: Mapping[Keys, Any], label: str = "") -> Study:
    """Return the study with the changes, checked like a file."""
    name = f"{study.name} with {label}" if label else study.name
    with naming(name):
        data = changed(study.data, changes)
    return make_study(name, data, study.files, reference=study.reference, notes=study.notes)


def what_if(study: Study, label: str, table: Mapping[str, Any]) -> Study:
    """Return the variant that a what-if describes. Its tables are merged into the study's; lists replace."""
    with naming(f"{study.name} with {label}"):
        removed = table.get("remove", [])
        if not isinstance(removed, list | tuple) or not all(isinstance(key, str) for key in removed):
            raise InputError('remove must list keys, such as ["fire.file"].')
        changes: dict[Keys, Any] = dict.fromkeys(map(parse_key, removed))
        data = changed(study.data, changes)
        changes = {}
        for key, value in table.items():
            if key != "remove":
                changes |= _leaves(parse_key(key), value)
        data = changed(data, changes)
        if data == study.data:
            raise InputError("nothing changes; give a key of the study and its new value.")
    return make_study(f"{study.name} with {label}", data, study.files, reference=study.reference)


def current_value(study: Study, key: str) -> float | None:
    """Return the number that the file has at `key`, if any. Anything else there is refused."""
    keys = parse_key(key)
    with naming(study.name):
        if key in study.header.variables:
            raise InputError(f"{key} is a random variable; vary variables.{key}.mean, or its cov.")
        holder = _holder(changed(study.data, {}), keys)
        value = holder.get(keys[-1]) if isinstance(holder, dict) else holder[keys[-1]]
        if isinstance(value, str) and value in study.header.variables:
            raise InputError(
                f"{key} is the random variable {value}, and a number would drop its scatter; vary "
                f"variables.{value}.mean."
            )
        if isinstance(value, str | bool):
            raise InputError(
                f"{key} is no number, so it cannot be swept or solved; compare [design.what_if] tables."
            )
        if not isinstance(value, int | float | None):
            raise InputError(f"{key} holds no single number; name one, such as {key}[1] of a list.")
    return value


def with_value(study: Study, key: str, value: float) -> Study:
    """Return the study with one number changed."""
    # Counts take whole numbers only, and every other key takes them too.
    number = int(value) if float(value).is_integer() else float(value)
    return variant(study, {parse_key(key): number}, f"{key} = {value:.6g}")


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """Return the new value of every key that differs, or None for one that is gone."""
    old, new = _leaves((), before), _leaves((), after)
    return {".".join(map(str, key)): new.get(key) for key in old | new if old.get(key) != new.get(key)}


def _leaves(keys: Keys, value: Any) -> dict[Keys, Any]:
    if not isinstance(value, Mapping):
        return {keys: value}
    return {path: leaf for key, item in value.items() for path, leaf in _leaves((*keys, key), item).items()}


def _holder(data: Any, keys: Keys) -> Any:
    """Return the table or list that holds the last key, making any tables that are missing."""
    place = ""
    for depth, key in enumerate(keys, 1):
        if isinstance(key, int) and not (isinstance(data, list) and 0 <= key < len(data)):
            raise InputError(
                f"{place} has no entry {key + 1}; only lists have entries, and they count from 1."
            )
        if isinstance(key, str) and not isinstance(data, dict):
            mend = f"name an entry, such as {place}[1]" if isinstance(data, list) else "check the key"
            raise InputError(f"{place} is no table, so it has no {key}; {mend}.")
        place += f"[{key + 1}]" if isinstance(key, int) else f".{key}" if place else key
        if depth < len(keys):
            data = data[key] if isinstance(key, int) else data.setdefault(key, {})
    return data
