"""Decoding from one region's channels at a time."""

from dataclasses import replace

import pandas as pd

from ieeg_speech.analyses.decoding.decode import decode
from ieeg_speech.analyses.decoding.inputs import Input
from ieeg_speech.analyses.decoding.problem import Problem
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.targets import TargetSource
from ieeg_speech.analyses.decoding.trials import Trials
from ieeg_speech.anatomy.regions import each_region, only_channels
from ieeg_speech.progress import progress
from ieeg_speech.store.results import Results, stacked


def decode_regions(
    trials: Trials,
    own: Input,
    anatomy: pd.DataFrame,
    source: TargetSource,
    settings: DecodingSettings,
    worth_controlling: float,
    seed: int,
) -> Results:
    """The strict linear decoder of one subject in each region, with its null and its controls."""
    parts = []
    for region, channels in progress(each_region(anatomy, own.signal.names), "regions"):
        theirs = replace(own, signal=only_channels(own.signal, channels))
        problem = Problem(
            trials, dict.fromkeys(trials.words, theirs), source, "strict", settings, seed
        )
        found = decode(problem, "linear", worth_controlling)
        key = {"input": "channels", "model": "linear", "protocol": "strict", "region": region}
        names = ["decoding", "decoding_nulls", "decoding_predictions"]
        tables = {n.replace("decoding", "decoding_regions"): found[n].assign(**key) for n in names}
        tables["decoding_regions"]["n_channels"] = len(channels)
        parts.append(tables | {name: found[name] for name in found.keys() & {"notes"}})
    return stacked(parts)
