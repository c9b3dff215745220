"""A cross-validated linear decoder, refitted exactly to labels that are shifted or flipped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, sparse

from ieeg_speech.stats.nulls import MANY_TRIALS

_VALUES_AT_ONCE = 1 << 24
_TRIALS_AT_ONCE, _DIAGONALS_AT_ONCE, _COLUMNS_AT_ONCE = 128, 128, 32
_GROUPING = 20  # multiplications that cost as much as adding a value to its group's sum


@dataclass(frozen=True)
class Smoother:
    """One fold of the decoder, whose predictions are `left @ right.T @ labels[training]`.

    Attributes:
        test, training: Trial numbers, ascending.
        left, right: (test, rank) and (training, rank).
    """

    test: np.ndarray
    training: np.ndarray
    left: np.ndarray
    right: np.ndarray

    def predict(self, labels: np.ndarray) -> np.ndarray:
        """(all trials, outputs) -> (test, outputs)."""
        return np.asarray(self.left @ (self.right.T @ labels[self.training]))


def shifted_agreements(
    folds: Sequence[Smoother], labels: np.ndarray, shifts: np.ndarray, solver: str | None = None
) -> np.ndarray:
    """(shifts,) the sum of predicted times true labels, for np.roll(labels, shift, axis=0).

    Args:
        solver: All give the same sums, and none holds all pairs of trials at once. `stacking` is
            the plain one. The benchmark linear_decoder needs `diagonals`, and long_study `steps`.
    """
    solvers = {"stacking": by_stacking, "diagonals": by_diagonals, "steps": by_steps}
    return solvers[solver or default_solver(labels, shifts)](folds, labels, shifts)


def default_solver(labels: np.ndarray, shifts: np.ndarray) -> str:
    """`steps` pays off from some 200 trials per output, and `stacking` for few shifted columns."""
    n_trials, n_outputs = labels.shape
    if n_trials >= max(MANY_TRIALS, 200 * n_outputs) and np.gcd.reduce(shifts) > 1:
        return "steps"
    return "stacking" if len(shifts) * n_outputs <= n_trials / 2 else "diagonals"


def by_stacking(folds: Sequence[Smoother], labels: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """The shifted labels side by side, as so many outputs. It suits few outputs or many trials."""
    trial, sums = np.arange(len(labels))[:, None], []
    for some in np.array_split(shifts, len(shifts) * labels.size // _VALUES_AT_ONCE + 1):
        stacked = labels.take(trial - some, axis=0, mode="wrap").reshape(len(labels), -1)
        products = [(f.predict(stacked) * stacked[f.test]).sum(axis=0, dtype=float) for f in folds]
        sums.append(np.sum(products, axis=0).reshape(len(some), labels.shape[1]).sum(axis=1))
    return np.concatenate(sums)


def by_diagonals(folds: Sequence[Smoother], labels: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """In time that follows the square of the trials, whatever the number of outputs or shifts.

    It adds up, over pairs of trials, the smoother's weight times the labels' product. A shift
    slides those products along their diagonals: one circular correlation per diagonal.
    """
    n = len(labels)
    size = fft.next_fast_len(2 * n, real=True)  # Padded, since `n` may well be a prime.
    spectrum, trials = np.zeros(size // 2 + 1, complex), np.arange(n)
    # The products are symmetric, so each diagonal of weights can take in its mirror image.
    mirrored = [Smoother(f.training, f.test, f.right, f.left) for f in folds]
    for band in np.array_split(trials[: n // 2 + 1], n * n // (2 * _VALUES_AT_ONCE) + 1):
        weights, products = np.zeros((2, n, len(band)), labels.dtype)
        _add_diagonals(products, Smoother(trials, trials, labels, labels), band[0])
        for fold in (*folds, *mirrored):
            _add_diagonals(weights, fold, band[0])
        weights[:, 2 * band % n == 0] /= 2  # These are their own mirror image.
        for first in range(0, len(band), _DIAGONALS_AT_ONCE):
            some = slice(first, first + _DIAGONALS_AT_ONCE)
            spectra = (fft.rfft(part[:, some], size, axis=0) for part in (products, weights))
            spectrum += np.vecdot(*spectra)
    correlation = fft.irfft(spectrum, size)
    return np.asarray((correlation[:n] + correlation[-n:])[shifts])


def by_steps(folds: Sequence[Smoother], labels: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """For shifts that are multiples of one step, in time that follows the number of trials.

    Each side of a smoother meets the shifted labels in a correlation. Laid out in rows of `step`
    trials, that needs transforms only as long as there are rows.
    """
    step = int(np.gcd.reduce(shifts)) or 1
    n_rows = -(-len(labels) // step)
    size = fft.next_fast_len(2 * n_rows, real=True)
    rows = np.roll(np.arange(size) - n_rows, -n_rows)  # with the negative ones last
    laid_out = labels.take(step * rows[:, None] + np.arange(step), axis=0, mode="wrap")
    spectra = fft.rfft(laid_out, axis=0).conj()  # (frequencies, step, outputs)

    def correlated(trials: np.ndarray, side: np.ndarray) -> np.ndarray:
        whole = np.zeros((n_rows * step, side.shape[1]), side.dtype)
        whole[trials] = side
        own = fft.rfft(whole.reshape(n_rows, step, -1), size, axis=0).swapaxes(1, 2)
        return np.asarray(fft.irfft(own @ spectra, size, axis=0)[:n_rows].reshape(n_rows, -1))

    sums = np.zeros(n_rows)
    for fold in folds:
        for first in range(0, fold.left.shape[1], _COLUMNS_AT_ONCE):
            some = slice(first, first + _COLUMNS_AT_ONCE)
            sides = (fold.test, fold.left[:, some]), (fold.training, fold.right[:, some])
            sums += np.vecdot(*(correlated(*side) for side in sides))
    return np.asarray(sums[shifts // step])


def add_pairs(
    sums: Sequence[np.ndarray],
    groupings: Sequence[np.ndarray],
    fold: Smoother,
    test_labels: np.ndarray,
    training_labels: np.ndarray,
) -> None:
    """Add what each group's training trials give to each group's test trials, in place.

    Args:
        sums, groupings: For each way of grouping, (groups, groups) and (all trials,) numbers.
        test_labels, training_labels: (that part's trials, outputs).
    """
    pairs, n_pairs = None, len(fold.test) * len(fold.training)
    for total, groups in zip(sums, groupings, strict=True):
        rows, of_test = np.unique(groups[fold.test], return_inverse=True)
        columns, of_training = np.unique(groups[fold.training], return_inverse=True)
        per_output = len(rows) * len(columns) + _GROUPING * (len(fold.test) + len(fold.training))
        if per_output * test_labels.shape[1] < n_pairs:  # Summing first is then the quicker way.
            left = _summed(fold.left, of_test, test_labels)
            block = left @ _summed(fold.right, of_training, training_labels).T
        else:
            if pairs is None:
                pairs = fold.left @ fold.right.T
                pairs *= test_labels @ training_labels.T
            block = _summed(_summed(pairs, of_test).T, of_training).T
        total[np.ix_(rows, columns)] += block


def _summed(
    values: np.ndarray, groups: np.ndarray, weights: np.ndarray | None = None
) -> np.ndarray:
    """(groups, weights x columns) sums of (trials, columns) values, times (trials, weights)."""
    weights = np.ones((len(groups), 1), np.float32) if weights is None else weights
    width = weights.shape[1]
    places = (width * groups[:, None] + np.arange(width)).ravel()
    members = sparse.csc_array((weights.ravel(), places, width * np.arange(len(groups) + 1)))
    return np.asarray(members @ values).reshape(groups.max() + 1, -1)


def _add_diagonals(out: np.ndarray, fold: Smoother, first: int) -> None:
    """out[i, k] += the weight of trial i + first + k in predicting i, counting round the end."""
    n, count = out.shape
    row_in_right = np.full(n, -1)
    row_in_right[fold.training] = np.arange(len(fold.training))
    for start in range(0, len(fold.test), _TRIALS_AT_ONCE):
        block = slice(start, start + _TRIALS_AT_ONCE)
        rows = fold.test[block]
        sources = row_in_right.take(first + np.arange(rows[0], rows[-1] + count), mode="wrap")
        if (known := sources >= 0).any():
            weights = np.zeros((len(sources), len(rows)), out.dtype)
            weights[known] = fold.right[sources[known]] @ fold.left[block].T
            from_each = sliding_window_view(weights, count, axis=0)
            out[rows] += from_each[rows - rows[0], np.arange(len(rows))]
