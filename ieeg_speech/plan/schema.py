"""The whole config: validate what the user wrote, or say what is wrong with it."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any, Literal, get_args

from pydantic import Field, ValidationError, create_model

from ieeg_speech.config.schema import Config
from ieeg_speech.config.section import Section
from ieeg_speech.errors import InputError
from ieeg_speech.plan.analyses import ANALYSES


def _with_analyses() -> type[Config]:
    usual, others = (
        [name for name, analysis in ANALYSES.items() if analysis.runs == when]
        for when in ("by default", "on request")
    )
    names: Any = Literal[*usual, *others]
    about = f"What `all` runs. Also: {', '.join(others)}."
    fields: dict[str, Any] = {"analyses": (list[names], Field(usual, description=about))}
    for name, analysis in ANALYSES.items():
        if kind := analysis.settings:
            fields[name] = kind, Field(kind(), description=kind.__doc__)
    return create_model("Config", __base__=Config, __cls_kwargs__={"extra": "forbid"}, **fields)


_SCHEMA = _with_analyses()


def validate(values: Mapping[str, Any], where: str = "config") -> Config:
    try:
        return _SCHEMA.model_validate(values)
    except ValidationError as error:
        problems = dict.fromkeys(_explain(problem) for problem in error.errors())
        fix = "docs/settings.md lists every key with its default."
        raise InputError(where, "\n  ".join(["", *problems]), fix) from None


def _explain(problem: Any) -> str:
    # Pydantic adds the names of a union's branches to the location.
    path = [part for part in problem["loc"] if isinstance(part, str) and part.isidentifier()]
    key = ".".join(path)
    if problem["type"] == "extra_forbidden":
        key = ".".join(map(str, problem["loc"]))
        return f"unknown key `{key}`.{_suggest(_nearest_key(key))}"
    message = f"`{key}`: {problem['msg'].removeprefix('Value error, ')}"
    message = message.replace(r"match pattern '^\w+$'", "have only letters, digits and _")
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
    known = [candidate.rpartition(".") for candidate in _keys(_SCHEMA)]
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
