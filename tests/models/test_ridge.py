from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.utils.estimator_checks import check_estimator
from sklearn.utils.validation import check_is_fitted, validate_data

from ieeg_speech.models.ridge import RidgeCV


class Validated(MultiOutputMixin, RegressorMixin, BaseEstimator, RidgeCV):
    """Adds the validation of the input, and no arithmetic."""

    def fit(self, X, y):
        return super().fit(*validate_data(self, X, y, multi_output=True, y_numeric=True))

    def predict(self, X):
        check_is_fitted(self)
        return super().predict(validate_data(self, X, reset=False))


def test_ridge_passes_scikit_learns_estimator_checks():
    check_estimator(Validated(), on_skip=None)
