"""Do features tell labels apart beyond run, slow drift and position in the run?

Shuffling labels cannot answer this unless their order was random. Here the labels stay as they
are. The trials are turned into contrasts that drift leaves uncorrelated, much like the terms of a
Fourier series. Drift sets the size of each contrast but not its sign, whereas a label's pattern
ties the signs together. So the null flips signs, and keeps each contrast's size as it is.
"""

import numpy as np
from scipy import linalg, optimize

from ieeg_speech.stats.corrections import permutation_p
from ieeg_speech.stats.verdicts import UNDETERMINED

RUN, POSITION = "run", "position in the run"
_FLIPS = 2000
_MOST_DECAYS = 6
_SPEEDS = 5
_CLEAR = 3.0  # standard deviations from which there is something to explain


def order_control(
    features: np.ndarray,
    labels: np.ndarray,
    runs: np.ndarray,
    times: np.ndarray,
    rng: np.random.Generator,
) -> tuple[float, str]:
    """Test that the labels' mean features differ by more than the order of the trials explains.

    Args:
        features: (trials, features), finite and in any units. The trials may come in any order.
        labels: (trials,) class numbers.
        runs: (trials,) run numbers.
        times: (trials,) seconds within the run.

    Returns:
        The one-sided p, in steps of 1/2000, and what suffices to explain the labels if p is not
        small: RUN, POSITION (which includes drift) or UNDETERMINED. p is 1 where the design is
        `inseparable`.
    """
    if not (np.isfinite(features).all() and np.isfinite(times).all()):
        raise ValueError("The control for order needs finite features and times.")
    if cause := inseparable(labels, runs, times):
        return 1.0, cause
    classes, in_run = _indicators(labels), _indicators(runs)
    member = in_run > 0
    elapsed = times - member @ np.where(member, times[:, None], np.inf).min(axis=0)
    elapsed = elapsed / (elapsed.max() or 1)
    known = _known_effects(in_run, elapsed)
    beyond, effects = _standardised(features, known)
    if not beyond.size:
        return 1.0, UNDETERMINED
    # What could swamp the rest is gone, so single precision will do, at twice the speed.
    basis, gram = known.astype("f4"), beyond @ beyond.T
    # The known directions get the eigenvalue -1, below all others.
    drift = _drift_covariance(gram, basis, in_run, elapsed) - basis @ basis.T
    contrasts = linalg.eigh(drift, driver="evd")[1][:, known.shape[1] :]
    agreement = _agreement(contrasts.T @ gram @ contrasts, contrasts.T @ classes, beyond.shape[1])
    if not agreement.any():
        return 1.0, UNDETERMINED
    signs = (2 * rng.integers(2, size=(_FLIPS, len(agreement)), dtype=np.int8) - 1).astype("f4")
    signs[0] = 1  # The observed value, rounded as its null is.
    flipped = np.einsum("ij,ij->i", signs @ agreement, signs)
    observed, null = flipped[0], flipped[1:]
    mixed = known @ (effects @ beyond.T + effects @ effects.T @ known.T / 2)
    explanation = _explanation(gram + mixed + mixed.T, classes, in_run, observed / null.std())
    return float(permutation_p(observed, null)), explanation


def inseparable(labels: np.ndarray, runs: np.ndarray, times: np.ndarray) -> str | None:
    """What no features could tell from these (trials,) labels: RUN, POSITION or nothing.

    RUN if no run has two labels. POSITION if no two labels ever come in both orders within a run,
    as in one block per label, or in one list that every run goes through once.
    """
    classes = np.unique(labels, return_inverse=True)[1]
    count = classes.max() + 1
    precedes = np.zeros((count, count), bool)
    for run in np.unique(runs):
        first, last, rows = np.full(count, np.inf), np.full(count, -np.inf), runs == run
        np.minimum.at(first, classes[rows], times[rows])
        np.maximum.at(last, classes[rows], times[rows])
        precedes |= first[:, None] <= last
    np.fill_diagonal(precedes, False)
    if not precedes.any():
        return RUN
    return None if (precedes & precedes.T).any() else POSITION


def _indicators(groups: np.ndarray) -> np.ndarray:
    """(trials, groups) orthonormal columns."""
    member = groups[:, None] == np.unique(groups)
    return np.asarray(member / np.sqrt(member.sum(axis=0)))


def _known_effects(in_run: np.ndarray, elapsed: np.ndarray) -> np.ndarray:
    """(trials, effects) orthonormal: each run's mean, and what fades after every run's start.

    Fading is not stationary, so it cannot be left to the null. Its time constant can be anything
    from half a trial to the whole run. A small study gets fewer, to keep most of its contrasts.

    Args:
        in_run: The `_indicators` of the runs.
        elapsed: (trials,) time since the run's first trial, as a share of the longest run.
    """
    count = min(_MOST_DECAYS, (len(elapsed) - in_run.shape[1]) // 4)
    decays = np.exp(-elapsed[:, None] / _time_constants(in_run, count))
    return np.asarray(linalg.orth(np.hstack([in_run, decays]), rcond=1e-9))


def _time_constants(in_run: np.ndarray, count: int) -> np.ndarray:
    return np.geomspace(1, 0.5 / (in_run > 0).sum(axis=0).max(), count)


def _standardised(features: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The features beyond `known`, each of length 1, and their (effects, features) part in it.

    A feature of which only rounding is left is dropped.
    """
    beyond = features - features.mean(axis=0, dtype=np.float64)
    effects = known.T @ beyond
    beyond -= known @ effects
    left = np.sqrt(np.einsum("ij,ij->j", beyond, beyond))
    varies = left > 1e-6 * np.linalg.norm(effects, axis=0)
    beyond /= np.where(varies, left, 1)
    return beyond.astype("f4").compress(varies, axis=1), effects[:, varies] / left[varies]


def _drift_covariance(
    gram: np.ndarray, known: np.ndarray, in_run: np.ndarray, elapsed: np.ndarray
) -> np.ndarray:
    """(trials, trials) beyond `known`, fitted without the labels. Only its eigenvectors are used.

    It is a sum of drifts of several speeds, each of which is a run's own or shared by all runs.
    """
    lags = np.abs(elapsed[:, None] - elapsed).astype("f4")
    same_run = in_run @ in_run.T > 0
    kernels = [np.eye(len(lags), dtype="f4")]
    for constant in _time_constants(in_run, _SPEEDS):
        shared = np.exp(np.maximum(lags / np.float32(-constant), -20))
        kernels += [shared * same_run, shared] if in_run.shape[1] > 1 else [shared]
    design = np.stack([_without(kernel, known).ravel() for kernel in kernels])
    # Least squares by its normal equations, whose size does not grow with the trials.
    values, vectors = np.linalg.eigh((design @ design.T).astype(float))
    root = np.sqrt(np.maximum(values, 1e-7 * values.max()))
    sizes = optimize.nnls((vectors * root).T, vectors.T @ (design @ gram.ravel()) / root)[0]
    # White noise favours no contrasts over others. Where little else is found, a trace of the
    # slowest drift still sorts them from slow to fast.
    sizes /= sizes.sum() or 1
    sizes[0] = 0
    sizes[1 : 2 + (in_run.shape[1] > 1)] += 0.01
    return np.asarray(sizes.astype("f4") @ design).reshape(gram.shape)


def _agreement(gram: np.ndarray, classes: np.ndarray, n_features: int) -> np.ndarray:
    """(contrasts, contrasts): how alike two are in their features, times that in their labels.

    Every weight here is the same whatever the contrasts' signs, so the null need not refit it.

    Args:
        gram, classes: (contrasts, contrasts) and (contrasts, classes).
    """
    # Contrasts that drift has made large count less. The median keeps a chance small one in check.
    power = np.maximum(gram.diagonal(), np.median(gram.diagonal()))
    weights = 1 / np.sqrt(np.maximum(power, 1e-12))
    gram, classes = gram * np.outer(weights, weights), classes.astype("f4") * weights[:, None]
    # Whitening cancels noise that features share, as a decoder would. Off the diagonal, the
    # whitened Gram matrix G / (G + penalty) is a multiple of -1 / (G + penalty).
    gram[np.diag_indices_from(gram)] += gram.trace() / min(len(gram), n_features)
    agreement = -linalg.inv(gram) * (classes @ classes.T)
    np.fill_diagonal(agreement, 0)
    return np.asarray(agreement / (np.abs(agreement).max() or 1))


def _explanation(
    gram: np.ndarray, classes: np.ndarray, in_run: np.ndarray, controlled: float
) -> str:
    """The control that takes away most of a clear separation. `controlled` is the z after all."""
    same = classes @ classes.T
    plain = _separation(gram, same, _indicators(np.zeros(len(gram))))
    within_runs = _separation(gram, same, in_run)
    if within_runs > _CLEAR:
        return POSITION if controlled < within_runs / 2 else UNDETERMINED
    return RUN if plain > _CLEAR and within_runs < plain / 2 else UNDETERMINED


def _separation(gram: np.ndarray, same: np.ndarray, groups: np.ndarray) -> float:
    """The z of the labels' separation, if the trials of each group were interchangeable."""
    free = len(gram) - groups.shape[1]
    identity = np.eye(len(gram)) - groups @ groups.T
    centred = [_without(matrix, groups) for matrix in (gram, same)]
    first, second = (matrix - matrix.trace() / free * identity for matrix in centred)
    size = np.linalg.norm(first) * np.linalg.norm(second)
    return float((first * second).sum() / (size or 1) * np.sqrt(free * (free + 1) / 2 - 1))


def _without(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """A symmetric (trials, trials) matrix, less the span of orthonormal columns on both sides."""
    half = matrix @ basis
    half -= basis @ (basis.T @ half) / 2
    return np.asarray(matrix - np.hstack([basis, half]) @ np.hstack([half, basis]).T)
