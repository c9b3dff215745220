"""The ledger's branches: how much of each recording one analysis uses.

Analyses run side by side, so each has rows of its own, with its name under `analysis`.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ieeg_speech.inputs.ledger import Account, Kind, entries
from ieeg_speech.store.results import Results
from ieeg_speech.store.signal import Signal

_OF_EVERY_WORD = ("syllables", "static", "contextual")  # Other targets label only some by design.


def seconds_of_frames(
    analysis: str, signal: Signal, needs: Mapping[str, np.ndarray], hop: int = 1
) -> pd.DataFrame:
    """A job's `entries`, from {reason: (frames,) True where it does not cost the frame}.

    A frame is `hop` samples of the pooled `signal`.
    """
    accounts, rate = [], signal.rate / hop
    for run, span in signal.spans().items():
        frames = slice(span.start // hop, span.stop // hop)
        left = np.ones(frames.stop - frames.start, dtype=bool)
        accounts.append(account := Account(run, "second", round(len(left) / rate, 1), "analysis"))
        for reason, is_met in needs.items():
            left &= is_met[frames]
            _leave(account, left.sum() / rate, reason)
    return _branch(analysis, accounts)["entries"]


def seconds_of_forecast(
    durations: Mapping[str, float], splits: pd.DataFrame, segments: pd.DataFrame, rate: float
) -> pd.DataFrame:
    """A job's `entries`, from its stretches in seconds and its segments in steps at `rate`."""
    in_a_set = (splits["stop"] - splits["start"]).groupby(splits["recording"]).sum()
    clean = (segments["last"] - segments["first"]).groupby(segments["recording"]).sum() / rate
    accounts = [Account(run, "second", round(n, 1), "analysis") for run, n in durations.items()]
    for account in accounts:
        run = account.recording
        _leave(account, in_a_set.get(run, 0), "between the sets, or outside the conversations")
        _leave(account, clean.get(run, 0), "near a gap or an end of the data")
    return _branch("forecast", accounts)["entries"]


def channels_in_regions(analysis: str, signal: Signal, n_kept: int) -> pd.DataFrame:
    """A job's `entries`, for one run's signal before it is limited to the analysis's regions."""
    account = Account(next(iter(signal.runs)), "channel", len(signal.names), "analysis")
    account.drop("outside its regions", len(signal.names) - n_kept)
    return _branch(analysis, [account])["entries"]


def decoded_words(
    predictions: pd.DataFrame, shared: pd.DataFrame, runs: Collection[str]
) -> Iterator[Results]:
    """`entries` and `notes`. Decoding starts from the words of its `runs` that `shared` keeps."""
    words = shared[(shared["kind"] == "word") & shared["recording"].isin(runs)]
    kept = words.groupby(["subject", "recording"], sort=False)["n_used"].last()
    results = predictions.groupby(["subject", "target", "protocol"], sort=False)["recording"]
    for (subject, target, protocol), tested in results:
        name = f"decoding of {target}" + f" ({protocol})" * (protocol != "strict")
        fix = f"That is in the {name}: check the bad segments, and which words lack a value."
        fix *= target.startswith(_OF_EVERY_WORD)
        for run, n_kept in kept[subject].items():
            account = Account(run, "word", n_kept, "analysis")
            account.drop("without a label or a clean window", n_kept - (tested == run).sum(), fix)
            yield _branch(name, [account])


def keyword_trials(trials: pd.DataFrame, shared: pd.DataFrame) -> Iterator[Results]:
    """`entries`. Keywords starts from all rows that were read, and has warnings of its own."""
    n_read = shared.groupby(["recording", "kind"])["n_read"].first()
    for run, rows in trials.groupby("recording", sort=False):
        kind: Kind = "word" if (rows["aligned_to"] == "transcript").any() else "event"
        account = Account(run, kind, n_read[run, kind], "analysis")
        account.drop("not among its trials", account.n_read - len(rows))
        # What follows a comma or a full stop is advice.
        account.drop_each(rows["reason"].fillna("").astype(str).str.split(r"[,.] ").str[0], {})
        yield _branch("keywords", [account])


def _leave(account: Account, seconds: float, reason: str) -> None:
    account.drop(reason, round(account.n_used - round(seconds, 1), 1))


def of_subject(results: Results, run: str) -> Results:
    subject = run.partition("_")[0].removeprefix("sub-")
    return {name: table.assign(subject=subject) for name, table in results.items()}


def _branch(analysis: str, accounts: Sequence[Account]) -> Results:
    found = of_subject(entries(*accounts), accounts[0].recording)
    return found | {name: found[name].assign(analysis=analysis) for name in {"entries"} & {*found}}
