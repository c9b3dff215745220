"""Turn what the user wrote into a validated config, or say what is wrong with it."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from ieeg_speech.config.schema import Config
from ieeg_speech.config.section import Section
from ieeg_speech.errors import InputError


class _AsSpelled(yaml.SafeLoader):
    """Leaves scalars as text for the schema to type. YAML reads `010` as 8 and `no` as false."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        if twice := [key for key in keys if keys.count(key) > 1]:
            raise yaml.YAMLError(f"the key `{twice[0]}` appears twice")
        return super().construct_mapping(node, deep)


for _kind in ("int", "float", "bool", "timestamp"):
    _AsSpelled.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda loader, node: node.value)


def parse_yaml(text: str, where: str) -> dict[str, Any]:
    try:
        values = yaml.load(text, _AsSpelled) or {}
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


def validate(values: Mapping[str, Any], where: str = "config") -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        problems = dict.fromkeys(_explain(problem) for problem in error.errors())
        raise InputError(
            where, "\n  ".join(["", *problems]), "config.yaml lists every key with its default."
        ) from None


def _explain(problem: Any) -> str:
    # Pydantic adds the names of a union's branches to the location.
    path = [part for part in problem["loc"] if isinstance(part, str) and part.isidentifier()]
    key = ".".join(path)
    if problem["type"] == "extra_forbidden":
        key = ".".join(map(str, problem["loc"]))
        return f"unknown key `{key}`.{_suggest(_nearest_key(key))}"
    message = f"`{key}`: {problem['msg'].removeprefix('Value error, ')}"
    if isinstance(problem["input"], dict):
        return f"{message}."
    choices = problem.get("ctx", {}).get("expected", "").split("'")[1::2]
    nearest = get_close_matches(str(problem["input"]), choices, n=1)
    return f"{message}, not {problem['input']!r}.{_suggest(nearest)}"


def _suggest(nearest: list[str]) -> str:
    return f" Did you mean `{nearest[0]}`?" if nearest else ""


def _nearest_key(key: str) -> list[str]:
    """A misspelt key in the same section, or else the same name in another section."""
    section, _, name = key.rpartition(".")
    known = [candidate.rpartition(".") for candidate in _keys(Config)]
    siblings = {leaf: head + dot + leaf for head, dot, leaf in known if head == section}
    if close := get_close_matches(name.lower(), siblings, n=1):
        return [siblings[close[0]]]
    elsewhere = ["".join(parts) for parts in known if parts[2] == name]
    return elsewhere or get_close_matches(key, ["".join(parts) for parts in known], n=1)


def _keys(section: type[Section], prefix: str = "") -> Iterator[str]:
    for name, field in section.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, Section):
                yield from _keys(kind, f"{prefix}{name}.")
