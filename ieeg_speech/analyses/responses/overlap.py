"""Regression with overlapping responses (rERP; Smith and Kutas 2015).

In running speech an epoch also holds the responses to its neighbours, and nouns have other
neighbours than verbs. So the responses to all events are estimated jointly, with one response for
both conditions as the null hypothesis has it, and a contrast is tested on the residuals.
"""

from copy import copy

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from ieeg_speech.analyses.responses.epochs import Epochs

_CLOSE = 1.0  # seconds between events, in the median
_OFTEN, _MOST_LABELS = 20, 6  # Other events get a response per label, if it is this common.
_LOCKED = 0.25  # of the contrast's weight
_PENALTY = 1e-3  # in events


def overlaps(placed: pd.DataFrame, epochs: Epochs) -> bool:
    intervals = np.diff(placed["at"].unique()) / epochs.binned.rate
    return bool(len(intervals) and np.median(intervals) < _CLOSE)


def without_neighbours(epochs: Epochs, placed: pd.DataFrame, trials: pd.DataFrame) -> Epochs:
    """The same epochs without the part in which `trials` differ through their neighbours."""
    others = placed[~placed["at"].isin(trials["at"])]
    counts = others["label"].value_counts()[:_MOST_LABELS]
    kinds = others["label"].where(others["label"].isin(counts.index[counts >= _OFTEN]), "")
    trains = [trials["at"].to_numpy(), *(at.unique() for _, at in others["at"].groupby(kinds))]
    n_bins, valid = len(epochs.valid), epochs.valid
    blocks = [_lagged(at, epochs.offsets, n_bins) for at in trains]
    # Events that keep a fixed distance from one condition would take a true difference with them.
    blocks[1:] = [block for block in blocks[1:] if not _is_locked(block, trials, epochs)]
    design = sparse.hstack([*blocks, np.ones((n_bins, 1))], format="csr")
    gram = (design[valid].T @ design[valid]).toarray() + _PENALTY * np.eye(design.shape[1])
    kernels = linalg.solve(gram, design[valid].T @ epochs.binned.data.T[valid], assume_a="pos")
    fitted = (design @ kernels).astype(np.float32)
    cleaned = copy(epochs)
    cleaned.binned = epochs.binned.with_data(epochs.binned.data - fitted.T)
    cleaned.common = np.array([fitted[trains[0] + lag].mean(axis=0) for lag in epochs.offsets])
    return cleaned


def _lagged(at: np.ndarray, offsets: np.ndarray, n_bins: int) -> sparse.csr_array:
    """(bins, lags) one at each lag from each event."""
    rows, columns = np.broadcast_arrays(at[:, None] + offsets, np.arange(len(offsets)))
    entries = np.ones(rows.size), (rows.ravel(), columns.ravel())
    return sparse.csr_array(entries, shape=(n_bins, len(offsets)))


def _is_locked(lagged: sparse.csr_array, trials: pd.DataFrame, epochs: Epochs) -> bool:
    weights = trials["first"].to_numpy(float) - trials["first"].mean()
    ends = (lagged[trials["at"].to_numpy() + lag] for lag in epochs.offsets[[0, -1]])
    return any(np.abs(weights @ rows).max() > _LOCKED * np.abs(weights).sum() for rows in ends)
