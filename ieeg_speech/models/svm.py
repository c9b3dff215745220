"""A linear one-vs-one SVM that is fitted many times to subsets of the same trials."""

from collections.abc import Callable

import numpy as np
import optuna
from sklearn.svm import SVC

from ieeg_speech.models.pairwise import fit_slope
from ieeg_speech.stats.folds import repetition_folds, repetition_numbers

# In units of 1 / the training trials' total variance, so that the features' unit does not matter.
_LEAST_C, _FIRST_C, _MOST_C = 0.1, 1.0, 100.0
_CALIBRATION_FOLDS = 5


class LinearSVM:
    """Fits on a Gram matrix that is computed once, which is what makes nested folds affordable.

    An entry of that matrix depends on two trials only, so a fit learns nothing about other trials.
    `train` and `test` are always indices of trials.

    Args:
        features: (trials, features).
        labels: (trials,) classes from 0.
        search_steps: How many values of C to try.
    """

    def __init__(
        self, features: np.ndarray, labels: np.ndarray, search_steps: int = 10, seed: int = 0
    ) -> None:
        self.labels, self._steps, self._seed = labels, search_steps, seed
        # Moving the origin changes no SVM, but libsvm keeps too few digits for a large offset.
        self._origin = features.mean(axis=0, dtype=np.float64)
        self._features = features - self._origin
        self._gram = self._features @ self._features.T

    def choose_c(self, train: np.ndarray, outer_fold: int = 0) -> float:
        """The C with the fewest errors on one repetition of `train`, fitted on the others."""
        held_out = validation_trials(self.labels[train], outer_fold)
        inner, validation = train[~held_out], train[held_out]
        gram = self._gram[np.ix_(train, train)]
        variance = gram.diagonal().mean() - gram.mean() or 1.0
        if not held_out.any():
            return float(_FIRST_C / variance)

        def errors(c: float) -> int:
            return int((self.predict(inner, validation, c) != self.labels[validation]).sum())

        return search_c(errors, variance, self._steps, self._seed)

    def predict(self, train: np.ndarray, test: np.ndarray, c: float) -> np.ndarray:
        """(test,) classes."""
        return np.asarray(self._fit(train, c).predict(self._gram[np.ix_(test, train)]))

    def margins(self, train: np.ndarray, test: np.ndarray, c: float) -> np.ndarray:
        """(test, pairs); see `pairwise`. Every class must occur in `train`."""
        margins = self._fit(train, c).decision_function(self._gram[np.ix_(test, train)])
        return np.asarray(self._sign * margins.reshape(len(test), -1))

    def calibrate(self, train: np.ndarray, c: float) -> float:
        """The slope for `pairwise.log_probabilities`. Every class must occur twice in `train`."""
        folds = repetition_numbers(self.labels[train]) % _CALIBRATION_FOLDS
        tests = [train[folds == fold] for fold in np.unique(folds)]
        margins = [self.margins(np.setdiff1d(train, test), test, c) for test in tests]
        return fit_slope(np.vstack(margins), self.labels[np.concatenate(tests)])

    def hyperplanes(self, c: float) -> tuple[np.ndarray, np.ndarray]:
        """(pairs, features) weights and (pairs,) intercepts, fitted on all trials."""
        model = SVC(C=c, kernel="linear").fit(self._features, self.labels)
        intercepts = model.intercept_ - model.coef_ @ self._origin
        return self._sign * model.coef_, self._sign * intercepts

    def _fit(self, train: np.ndarray, c: float) -> SVC:
        model = SVC(C=c, kernel="precomputed", decision_function_shape="ovo")
        return model.fit(self._gram[np.ix_(train, train)], self.labels[train])

    @property
    def _sign(self) -> int:
        """With two classes, and only then, scikit-learn counts the second one as positive."""
        return -1 if self.labels.max() == 1 else 1


def validation_trials(labels: np.ndarray, outer_fold: int) -> np.ndarray:
    """(trials,) True for one repetition, the next in each fold. No class loses its only trial."""
    folds = repetition_folds(labels)
    held_out = folds == outer_fold % (folds.max() + 1)
    return held_out & np.isin(labels, labels[~held_out])


def search_c(errors: Callable[[float], int], variance: float, steps: int, seed: int) -> float:
    """The C with the fewest `errors` that Optuna finds, for features of this total variance."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.TPESampler(n_startup_trials=5, seed=seed)
    study = optuna.create_study(sampler=sampler)
    # One repetition gives many ties. The earliest wins them, so begin with a sound value.
    study.enqueue_trial({"c": _FIRST_C})
    study.optimize(
        lambda trial: errors(trial.suggest_float("c", _LEAST_C, _MOST_C, log=True) / variance),
        n_trials=steps,
    )
    return float(study.best_params["c"] / variance)
