"""The whole ledger: every job's entries, and what pooling a subject's runs costs."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import get_args

import pandas as pd

from ieeg_speech.analyses.recordings.tables import TABLES
from ieeg_speech.analyses.recordings.usage import decoded_words, keyword_trials, of_subject
from ieeg_speech.config.names import one_spelling
from ieeg_speech.inputs.ledger import Account, Kind, entries
from ieeg_speech.store.results import Results, note, stacked

_GATHERED = {  # tables of other jobs, with the columns that are read
    "entries": [*TABLES["ledger"]],
    "channels": ["recording", "channel", "good"],
    "lost_time": ["recording", "share"],
    "decoding_predictions": ["subject", "target", "protocol", "recording"],
    "keyword_trials": ["recording", "reason", "aligned_to"],
}


def gathered(jobs: Iterable[Results]) -> Results:
    """What `close_ledger` reads of the jobs' results."""
    return stacked(
        {name: job[name].filter(columns) for name, columns in _GATHERED.items() if name in job}
        for job in jobs
    )


def pooling_entries(
    good: Mapping[str, Sequence[str]], named: Mapping[str, Sequence[str]]
) -> Results:
    """`entries` and `notes` for runs that are laid end to end.

    Args:
        good: Each run's good channels.
        named: All its channels.
    """
    spelt = dict(zip(good, one_spelling(good.values()), strict=True))
    everywhere = [set(names) for names in one_spelling([*good.values(), *named.values()])]
    in_all = set.intersection(*everywhere[len(good) :])
    common, accounts = set.intersection(*map(set, spelt.values())), []
    fixes = {
        "not good in another run": "Runs are pooled on the channels that are good in all of them.",
        "not in another run": "Give each contact one name, or choose one implant with "
        "recordings.sessions or recordings.acquisitions.",
    }
    for run, names in spelt.items():
        reasons = ["" if n in common else [*fixes][n not in in_all] for n in names]
        accounts.append(Account(run, "channel", len(names), "pooling"))
        accounts[-1].drop_each(pd.Series(reasons, good[run], dtype=object), fixes, named=True)
    pairs = {a: b for run in good for a, b in zip(good[run], spelt[run], strict=True) if a != b}
    texts = [
        f"The runs spell {len(pairs)} channels differently, such as {first} and {other}. They were "
        "taken to be the same contacts. If they are not, give them names that differ."
        for other, first in list(pairs.items())[:1]
    ]
    texts += max(accounts, key=lambda account: account.n_read).warnings()  # It loses most.
    return entries(*accounts) | {"notes": note("warning", *texts)}


def close_ledger(
    jobs: Results, pools: Sequence[Sequence[str]], decoded: Collection[str] = ()
) -> Results:
    """The `ledger` in order, and the `notes` of its last stages.

    Args:
        jobs: The tables `gathered` from the jobs in the order of their stages.
        pools: The recordings that are laid end to end, each in one list at most.
        decoded: The recordings of the task of `decoding`.
    """
    every = pd.concat([jobs["entries"], pd.DataFrame({"analysis": []}, dtype=object)])
    ledger = every[every["analysis"].isna()]
    channels = dict(list(jobs["channels"].groupby("recording", sort=False)))
    parts = []
    for runs in pools:
        named = {run: list(channels[run]["channel"]) for run in runs}
        good = {run: list(channels[run].query("good")["channel"]) for run in runs}
        parts.append(of_subject(pooling_entries(good, named), runs[0]))
    lost = jobs.get("lost_time", pd.DataFrame(columns=["recording", "share"]))
    for run, share in lost.groupby("recording")["share"].max().items():
        seconds = ledger[(ledger["recording"] == run) & (ledger["kind"] == "second")]
        whole, left = seconds["n_read"].iloc[0], seconds["n_used"].iloc[-1]
        account = Account(run, "second", left, "features")
        fix = "Look at the table `losses`, and mark a channel that drops out as bad."
        more = min(round(left - (1 - share) * whole, 1), left)
        account.drop("missing, held, or within 0.5 s of a gap", more, fix)
        parts.append(of_subject(entries(account), run))
    branches = [{"entries": every[every["analysis"].notna()]}]
    if "decoding_predictions" in jobs:
        branches += decoded_words(jobs["decoding_predictions"], ledger, decoded)
    if "keyword_trials" in jobs:
        branches += keyword_trials(jobs["keyword_trials"], ledger)
    found = stacked([{"entries": ledger, "notes": note("warning")}, *parts, *branches])
    return {"notes": found["notes"], "ledger": _in_order(found["entries"], list(channels))}


def _in_order(ledger: pd.DataFrame, runs: list[str]) -> pd.DataFrame:
    order = {
        "run": pd.Categorical(ledger["recording"], runs),
        "order": pd.Categorical(ledger["kind"], get_args(Kind)),
        "branch": ledger["analysis"].fillna(""),
    }
    ledger = ledger.assign(**order).sort_values([*order], kind="stable")
    # A stage that dropped nothing needs no row, unless it is the only one.
    has_losses = ledger.groupby([*order], observed=True)["n_dropped"].transform("sum") > 0
    is_first = ~ledger.duplicated([*order])
    return ledger[(ledger["n_dropped"] > 0) | (is_first & ~has_losses)].drop(columns=[*order])
