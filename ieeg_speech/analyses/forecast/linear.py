"""Ridge regression from the past to the future, with its penalty chosen on the validation set."""

from dataclasses import dataclass, replace

import numpy as np

from ieeg_speech.analyses.forecast.windows import Windows
from ieeg_speech.models.autoregression import window_moments
from ieeg_speech.models.ridge import ridge_solver

_PENALTIES = (1e3, 1e2, 1e1, 1.0, 1e-1, 1e-2, 1e-4, 1e-6)  # per window, for z-scored channels
_MOST_RESIDUALS = 20_000  # windows from which a median is taken


@dataclass(frozen=True)
class LinearForecaster:
    """`weights` is (lookback x inputs, horizon), and `intercept` is (horizon,)."""

    weights: np.ndarray
    intercept: np.ndarray

    def __call__(self, past: np.ndarray) -> np.ndarray:
        """(windows, lookback, inputs) -> (windows, horizon)"""
        flat = past.reshape(len(past), -1)
        return np.asarray(flat @ self.weights.astype(flat.dtype) + self.intercept)

    def centred_on_median(self, training: Windows) -> "LinearForecaster":
        """Move the intercept to where it gives the least absolute error.

        Power is skewed. Without this, a network trained on absolute error would beat least
        squares on pure noise, merely by predicting the median.
        """
        some = replace(training, stride=training.stride * -(-len(training) // _MOST_RESIDUALS))
        residuals = np.vstack([future - self(past) for past, future in some.batches()])
        return replace(self, intercept=self.intercept + np.median(residuals, axis=0))


def fit_one_to_one(training: Windows, validation: Windows) -> list[LinearForecaster]:
    """Each channel from its own past, for all channels in one pass over the data."""
    seen, ahead = slice(training.lookback), slice(-training.horizon, None)
    means, covariance = window_moments(training.data[:, :, None], training.segments, training.span)
    means, covariance = means[:, :, 0], covariance[:, :, 0, :, 0]
    # (penalties, channels, lookback, horizon)
    weights = np.array(
        [
            [ridge_solver(own[seen, seen], penalty)(own[seen, ahead]) for own in covariance]
            for penalty in _PENALTIES
        ]
    )
    intercepts = means[:, None, ahead] - means[:, None, seen] @ weights

    errors = np.zeros(intercepts[:, :, 0].shape)
    for past, future in validation.batches():
        past, future = (np.moveaxis(part, 2, 0).copy() for part in (past, future))
        for error, weight, intercept in zip(errors, weights, intercepts, strict=True):
            error += ((past @ weight.astype(past.dtype) + intercept - future) ** 2).sum(axis=1)
    return _best_per_step(weights, intercepts, errors)


def fit_many_to_one(
    training: Windows, validation: Windows, own: dict[int, LinearForecaster]
) -> list[LinearForecaster]:
    """The channels in `own` from the past of all channels.

    The penalty pulls towards a channel's one-to-one model in `own` and not towards zero, so that
    many uninformative channels do not cost it what its own past tells.
    """
    lookback, horizon, targets = training.lookback, training.horizon, list(own)
    (means,), (covariance,) = window_moments(
        training.data[:, None], training.segments, training.span
    )
    n_features = lookback * means.shape[1]
    among_past = covariance.reshape(means.size, means.size)[:n_features, :n_features]
    with_future = covariance[:lookback, :, -horizon:][..., targets].reshape(n_features, horizon, -1)
    with_future = np.moveaxis(with_future, 2, 0)  # (targets, features, horizon)
    prior = np.zeros(with_future.shape)
    for row, (channel, model) in zip(prior, own.items(), strict=True):
        row[channel :: means.shape[1]] = model.weights
    unexplained = np.hstack(with_future - among_past @ prior)

    changes = [ridge_solver(among_past, penalty)(unexplained) for penalty in _PENALTIES]
    # (penalties, targets, features, horizon)
    weights = prior + np.array([np.hsplit(change, len(targets)) for change in changes])
    intercepts = means[-horizon:, targets].T[:, None] - means[:lookback].reshape(1, -1) @ weights

    errors = np.zeros(intercepts[:, :, 0].shape)
    side_by_side = np.moveaxis(weights, 2, 0).reshape(n_features, -1).astype(np.float32)
    for past, future in validation.batches():
        forecasts = (past.reshape(len(past), -1) @ side_by_side).reshape(-1, *errors.shape)
        errors += ((forecasts + intercepts[:, :, 0] - future[:, None, :, targets].mT) ** 2).sum(0)
    return _best_per_step(weights, intercepts, errors)


def _best_per_step(
    weights: np.ndarray, intercepts: np.ndarray, errors: np.ndarray
) -> list[LinearForecaster]:
    """Far steps need a stronger penalty than near ones. `errors` is (penalties, targets, steps)."""
    best = errors.argmin(axis=0)[None, :, None]
    weights, intercepts = (np.take_along_axis(each, best, 0)[0] for each in (weights, intercepts))
    return [LinearForecaster(*pair) for pair in zip(weights, intercepts[:, 0], strict=True)]
