"""Studies that differ from another in a few keys."""

from collections.abc import Mapping
from typing import Any

from framerel.errors import InputError
from framerel.study.changes import Keys, changed, holder_of, leaves, merged, parse_key
from framerel.study.study import Study, make_study, naming


def variant(study: Study, changes: Mapping[Keys, Any], label: str = "") -> Study:
    """Return the study with the changes, checked like a file."""
    name = f"{study.name} with {label}" if label else study.name
    with naming(name):
        data = changed(study.data, changes)
    return make_study(
        name, data, study.files, reference=study.reference, notes=study.notes, changes=study.changes
    )


def what_if(study: Study, label: str, table: Mapping[str, Any]) -> Study:
    """Return the variant that a what-if describes, which must differ from the study."""
    if (found := with_table(study, label, table)) is study:
        raise InputError(
            f"{study.name} with {label}: nothing changes; give a key of the study and its new value."
        )
    return found


def with_table(study: Study, label: str, table: Mapping[str, Any]) -> Study:
    """Return the study with a table of changes. Its tables are merged into the study's; lists replace."""
    with naming(f"{study.name} with {label}"):
        removed = table.get("remove", [])
        if not isinstance(removed, list | tuple) or not all(isinstance(key, str) for key in removed):
            raise InputError('remove must list keys, such as ["fire.file"].')
        data = merged(study.data, dict.fromkeys(removed))
        data = merged(data, {key: value for key, value in table.items() if key != "remove"})
    if data == study.data:
        return study
    return make_study(f"{study.name} with {label}", data, study.files, reference=study.reference)


def current_value(study: Study, key: str) -> float | None:
    """Return the number that the file has at `key`, if any. Anything else there is refused."""
    keys = parse_key(key)
    with naming(study.name):
        if key in study.header.variables:
            raise InputError(f"{key} is a random variable; vary variables.{key}.mean, or its cov.")
        require_whole_key(study, key)
        holder = holder_of(changed(study.data, {}), keys)
        value = holder.get(keys[-1]) if isinstance(holder, dict) else holder[keys[-1]]
        if isinstance(value, str) and (named := study.named_in(value)):
            raise InputError(
                f"{key} is the random variable {value}, and a number would drop its scatter; vary "
                f"variables.{named[0]}.mean."
            )
        if isinstance(value, str | bool):
            raise InputError(
                f"{key} is no number, so it cannot be swept or solved; compare [design.what_if] tables."
            )
        if not isinstance(value, int | float | None):
            raise InputError(f"{key} holds no single number; name one, such as {key}[1] of a list.")
    return value


def require_whole_key(study: Study, key: str) -> None:
    """Refuse the end of one of the study's keys, such as `thickness_mm`, and name the whole of it."""
    every = [".".join(map(str, keys)) for keys in leaves((), study.data)]
    if parse_key(key)[0] not in study.data and (
        whole := [each for each in every if each.endswith(f".{key}")]
    ):
        raise InputError(f"{key} is not a whole key; write {' or '.join(whole[:3])}.")


def with_value(study: Study, key: str, value: float) -> Study:
    """Return the study with one number changed."""
    # Counts take whole numbers only, and every other key takes them too.
    number = int(value) if float(value).is_integer() else float(value)
    return variant(study, {parse_key(key): number}, f"{key} = {value:.6g}")


def failure_of(study: Study) -> str | None:
    """Return what counts as failure: "first_check" or "collapse", and None for a formula."""
    return study.model().failure if study.in_fire else None


def at_first_check(study: Study) -> Study:
    """Return a frame that is followed to collapse as one that fails at its first check, or else itself."""
    if study.header.kind == "frame" and failure_of(study) == "collapse":
        return variant(study, {("analysis", "failure"): "first_check"})
    return study


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """Return the new value of every key that differs, or None for one that is gone."""
    old, new = leaves((), before), leaves((), after)
    return {".".join(map(str, key)): new.get(key) for key in old | new if old.get(key) != new.get(key)}
