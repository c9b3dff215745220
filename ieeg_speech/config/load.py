"""Read what the user wrote, keeping its spelling."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Any

import yaml

from ieeg_speech.errors import InputError

_DEEPEST, _MOST_OPTIONS = 50, 100_000


class _AsSpelled(yaml.SafeLoader):
    """Leaves scalars as text for the schema to type. YAML reads `010` as 8 and `no` as false."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise yaml.YAMLError(f"the key `{twice[0]}` appears twice")
        return super().construct_mapping(node, deep)


for _kind in ("int", "float", "bool", "timestamp"):
    _AsSpelled.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda loader, node: node.value)


@contextmanager
def nested_within_reason(where: str | PathLike[str]) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        cause = f"it is nested over {_DEEPEST} levels deep, or repeats itself beyond reason."
        raise InputError(where, cause, "check that this is the right file.") from None


def require_shallow(content: Any, most_values: int = 10**7) -> None:
    """Raises RecursionError at once, where some later walk through `content` would."""
    level = [content]
    for _ in range(_DEEPEST):
        nested = [
            v.values() if isinstance(v, dict) else v for v in level if type(v) in (dict, list)
        ]
        if sum(map(len, nested)) > most_values:  # A few YAML aliases can stand for billions.
            break
        if not (level := [value for values in nested for value in values]):
            return
    raise RecursionError


def parse_yaml(text: str, where: str) -> dict[str, Any]:
    try:
        with nested_within_reason(where):
            require_shallow(values := yaml.load(text, _AsSpelled) or {}, _MOST_OPTIONS)
    except yaml.YAMLError as error:
        raise InputError(where, f"not valid YAML: {error}", "correct that place.") from error
    if not isinstance(values, dict):
        raise InputError(where, "it holds no `key: value` lines.", "see config.yaml for the form.")
    return values


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if nested else value
    return result


def respelled(typed: Any, spelled: Any) -> Any:
    """Put back the spelling of values that a plain YAML reader has already typed."""
    if isinstance(typed, Mapping) and isinstance(spelled, Mapping):
        return {key: respelled(value, spelled.get(key)) for key, value in typed.items()}
    if isinstance(typed, list) and isinstance(spelled, list) and len(typed) == len(spelled):
        return [respelled(*pair) for pair in zip(typed, spelled, strict=True)]
    if isinstance(typed, int | float) and isinstance(spelled, str) and spelled.isalnum():
        return spelled if yaml.safe_load(spelled) == typed else typed
    return typed
