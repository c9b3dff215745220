"""A lab's own decoder: a scikit-learn estimator or a torch module, named or handed over."""

import copy
import importlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np

from ieeg_speech.config.networks import CustomSettings
from ieeg_speech.errors import InputError

EXPECTED = (
    "give a scikit-learn classifier or regressor, or a torch module that maps (batch, n_chans, "
    "n_times) to (batch, n_outputs). docs/decoders.md has examples."
)


class Recipe:
    """Makes new copies of the user's model, and names it in every error that it raises."""

    def __init__(self, settings: CustomSettings) -> None:
        self._options, source = settings.options, settings.estimator
        is_named = isinstance(source, str)
        self.name = source if is_named else getattr(source, "__name__", type(source).__name__)
        with self.blamed("importing it", "install its package, or write path/to/file.py:Name."):
            self._source = _imported(source, settings.file) if is_named else source

    def build(self, **shapes: float) -> Any:
        """A class or a function gets its options, and those of `shapes` that it has names for."""
        with self.blamed("building it"):
            is_built = hasattr(self._source, "fit") or is_network(self._source)
            if is_built and not inspect.isclass(self._source):
                model = copy.deepcopy(self._source)
                return model.set_params(**self._options) if self._options else model
            taken = inspect.signature(self._source).parameters
            return self._source(**{k: v for k, v in shapes.items() if k in taken} | self._options)

    @contextmanager
    def blamed(self, doing: str, fix: str = EXPECTED) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            where = f"{Path(last.filename).name}, line {last.lineno}"
            cause = f"{doing} raised {type(error).__name__} ({where}): {error}"
            raise InputError(self.name, cause, fix) from error

    def require_shape(self, what: str, outputs: Any, expected: tuple[int, ...]) -> None:
        shape = tuple(outputs.shape) if hasattr(outputs, "shape") else type(outputs).__name__
        if shape != expected:
            cause = f"its {what} gave {shape}, where the shape {expected} was expected."
            raise InputError(self.name, cause, EXPECTED)


class EstimatorDecoder:
    """A scikit-learn estimator as an `inference.cross_validation.Decoder`.

    It needs no stopping trials, and sees a short window's padding as zeros.
    """

    curves = None

    def __init__(self, recipe: Recipe, estimator: Any, flatten: bool, n_classes: int) -> None:
        from sklearn.multioutput import MultiOutputRegressor
        from sklearn.utils import get_tags

        tags = get_tags(estimator) if hasattr(estimator, "__sklearn_tags__") else None
        if not tags or tags.estimator_type not in ("classifier", "regressor"):
            cause = f"{type(estimator).__name__} is no classifier, regressor or torch module."
            bases = " Your own inherits ClassifierMixin or RegressorMixin, and BaseEstimator."
            raise InputError(recipe.name, cause, EXPECTED + bases)
        self.classifies = tags.estimator_type == "classifier"
        self.regresses = not self.classifies
        if self.regresses and not tags.target_tags.multi_output:
            estimator = MultiOutputRegressor(estimator)
        self._recipe, self._unfitted = recipe, estimator
        self._flatten, self._n_classes = flatten, n_classes

    def fit(
        self,
        windows: np.ndarray,
        mask: np.ndarray,
        labels: np.ndarray,
        early_stopping: Sequence[np.ndarray],
        seed: int,
        least_squares: bool,
    ) -> Self:
        from sklearn.base import clone
        from sklearn.dummy import DummyClassifier

        self._label_shape, self._classes = labels.shape[1:], np.unique(labels)
        one_class = self.classifies and len(self._classes) == 1
        with self._recipe.blamed(f"fitting it to features of the shape {self._x(windows).shape}"):
            self._model = DummyClassifier() if one_class else clone(self._unfitted)
            for name, value in self._model.get_params().items():
                if name.endswith("random_state") and value is None:
                    self._model.set_params(**{name: seed})
                elif name.endswith("decision_function_shape"):  # a margin per class, not per pair
                    self._model.set_params(**{name: "ovr"})
            self._model.fit(self._x(windows), labels)
        self._classes = getattr(self._model, "classes_", self._classes)  # in the outputs' order
        return self

    def predict(self, windows: np.ndarray, mask: np.ndarray) -> np.ndarray:
        answers = self._call("predict", windows, self._label_shape)
        if self.classifies and not np.isin(answers, self._classes).all():
            cause = "its predict gave values that are not among the classes it was fitted to."
            raise InputError(self._recipe.name, cause, EXPECTED)
        return answers.astype(int) if self.classifies else answers

    def outputs(self, windows: np.ndarray, mask: np.ndarray) -> np.ndarray:
        if self.regresses:
            return self.predict(windows, mask)
        n_known = len(self._classes)
        if hasattr(self._model, "predict_proba"):
            known = self._call("predict_proba", windows, (n_known,))
        elif not hasattr(self._model, "decision_function"):
            known = self.predict(windows, mask)[:, None] == self._classes
        elif n_known == 2:
            known = self._call("decision_function", windows, ())[:, None] * [-1, 1]
        else:
            known = self._call("decision_function", windows, (n_known,))
            known = known - known.mean(axis=1, keepdims=True)  # Only their differences decide.
        support = np.zeros((len(windows), self._n_classes))  # A fold may lack a class.
        support[:, np.asarray(self._classes, int)] = known
        return support

    def _call(self, method: str, windows: np.ndarray, per_trial: tuple[int, ...]) -> np.ndarray:
        with self._recipe.blamed(f"its {method}"):
            answers = np.asarray(getattr(self._model, method)(self._x(windows)), dtype=float)
        answers = answers[:, None] if per_trial == (1,) and answers.ndim == 1 else answers
        self._recipe.require_shape(method, answers, (len(windows), *per_trial))
        if not np.isfinite(answers).all():
            raise InputError(self._recipe.name, f"its {method} gave NaN or infinity.", EXPECTED)
        return answers

    def _x(self, windows: np.ndarray) -> np.ndarray:
        """A copy, since an estimator may write to it."""
        features = np.array(windows, dtype=float, order="C")
        return features.reshape(len(features), -1) if self._flatten else features


def is_network(model: Any) -> bool:
    """Without loading torch, which whoever made a module has done."""
    return "torch" in sys.modules and isinstance(model, sys.modules["torch"].nn.Module)


def _imported(name: str, file: str | None) -> Any:
    """`package.module.Name`, or `file.py:Name`."""
    if not file:
        module, _, attribute = name.rpartition(".")
        return getattr(importlib.import_module(module), attribute)
    spec: Any = importlib.util.spec_from_file_location(f"_custom_{Path(file).stem}", file)
    sys.modules[spec.name] = loaded = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(loaded)
    return getattr(loaded, name.rpartition(":")[2])
