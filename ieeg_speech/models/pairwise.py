"""From the margins of one-vs-one classifiers to a class and its probability.

`margins` is always (trials, pairs), with the pairs in the order of `class_pairs`. A positive
margin speaks for the pair's first class.
"""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, logsumexp

_SLOPES = (1e-3, 1e2)


def class_pairs(n_classes: int) -> np.ndarray:
    """(pairs, 2): (0, 1), (0, 2), ... (1, 2), ..., the order of scikit-learn's SVC."""
    return np.column_stack(np.triu_indices(n_classes, 1))


def vote(margins: np.ndarray) -> np.ndarray:
    """(trials,) the class that wins most pairs. As in SVC, a tie goes to the first."""
    return np.asarray((_duels(margins) > 0).sum(axis=2).argmax(axis=1))


def log_probabilities(margins: np.ndarray, slope: float) -> np.ndarray:
    """(trials, classes) from Platt's sigmoid of each margin, coupled after Price et al. (1995).

    If class i beats j with probability sigmoid(slope x margin), then i is the true class with a
    probability proportional to 1 / sum over j of exp(-slope x margin).
    """
    return np.asarray(log_softmax(-logsumexp(-slope * _duels(margins), axis=2), axis=1))


def fit_slope(margins: np.ndarray, labels: np.ndarray) -> float:
    """The slope with the least log loss on held-out margins and their (trials,) classes.

    All pairs share it, because a few repetitions cannot support a sigmoid for each pair.
    """
    n_classes = _duels(margins).shape[1]
    # Like Platt, allow for one unseen error: a perfect score must not become certainty.
    doubt = 1 / (len(labels) + 2)
    targets = np.where(np.eye(n_classes)[labels], 1 - doubt, doubt / (n_classes - 1))

    def loss(log_slope: float) -> float:
        return float(-(targets * log_probabilities(margins, np.exp(log_slope))).sum())

    best = minimize_scalar(loss, bounds=np.log(_SLOPES), method="bounded", options={"xatol": 0.01})
    return float(np.exp(best.x))


def _duels(margins: np.ndarray) -> np.ndarray:
    """(trials, classes, classes): the margin of each class over each other one."""
    n_classes = int(np.ceil(np.sqrt(2 * margins.shape[1] + 1)))
    first, second = class_pairs(n_classes).T
    duels = np.zeros((len(margins), n_classes, n_classes))
    duels[:, first, second], duels[:, second, first] = margins, -margins
    return duels
