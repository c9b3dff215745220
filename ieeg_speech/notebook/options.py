"""The options that have an effect on data in memory. Any other is refused, not ignored."""

from collections.abc import Iterator, Mapping
from typing import Any

from ieeg_speech.errors import InputError

_ALWAYS = """language seed device stimulus.dimensions embeddings.static embeddings.contextual
    embeddings.surprisal embeddings.cache_dir embeddings.layers embeddings.layer
    recordings.exclude_channels recordings.bad_events recordings.spans"""
_OF_A_RAW = """recordings.channel_types recordings.keep_channels recordings.line_frequency
    recordings.mask_held"""
_OF_VOLTAGE = "cleaning band_power"
_OF_WORDS = "words speech.rows speech.columns speech.time_unit"
_FOR_A_STUDY = "task regions protocol inputs targets models combined combined_channels by_region"


def require_effect(
    given: Mapping[str, Any], analysis: str, *, is_raw: bool, is_voltage: bool, has_words: bool
) -> None:
    """`given` is a valid config, as the user wrote it."""
    unmet = {
        _OF_A_RAW: "" if is_raw else "it is for a Raw, and `brain` is an array.",
        _OF_VOLTAGE: "" if is_voltage else "it is for voltage, and `brain` is taken as band power.",
        _OF_WORDS: "" if has_words else "it is for a word table, and there is none.",
    }
    causes = {name: cause for names, cause in unmet.items() for name in names.split()}
    causes |= dict.fromkeys([*_ALWAYS.split(), analysis], "")
    if analysis == "decoding" and not is_raw:
        causes["band_power.clip_sd"] = ""
    elsewhere = "only the workflow, or another call, has this option."
    causes |= {f"{analysis}.{name}": elsewhere for name in _FOR_A_STUDY.split()}
    if not is_raw and (given.get(analysis) or {}).get("features") not in (None, "none"):
        causes[f"{analysis}.features"] = unmet[_OF_VOLTAGE]
    for section, key in _keys(given):
        if cause := causes.get(key, causes.get(section, elsewhere)):
            fix = "leave it out. docs/library.md lists the options that apply."
            raise InputError(key, cause, fix)


def _keys(given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for section, options in given.items():
        if isinstance(options, Mapping):
            yield from ((section, f"{section}.{name}") for name in options)
        else:
            yield section, section
