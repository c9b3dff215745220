"""The evidence for one result, and the verdict that follows from it."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ieeg_speech.stats.corrections import holm, permutation_p
from ieeg_speech.stats.verdicts import CONFOUNDED, DECODED, NOT_DECODED, UNDETERMINED

FAILED = 0.05  # From this p on, a control has failed for a reason other than its correction.


@dataclass(frozen=True)
class Control:
    """A test that a result holds beyond a confound. It is a row of decoding_controls.tsv.

    Attributes:
        p: One-sided. A control that cannot run has p = 1, and its `warning` says why.
        score, control: What the decoder and the confound alone score on the same `n_words`.
        decided_by: The decoder whose test gave `p`.
        n_directions: For vectors that pass, see `controls.directions`. It decides nothing.
        explained_by: What suffices to explain the result, if p is FAILED or more.
    """

    name: str
    p: float
    n_words: int = 0
    score: float = np.nan
    control: float = np.nan
    controlled_for: str | None = None
    decided_by: str | None = None
    p_by_word: float = np.nan
    p_by_block: float = np.nan
    p_residual: float = np.nan
    p_whole: float = np.nan
    score_whole: float = np.nan
    n_patterns: float = np.nan
    p_own: float = np.nan
    score_linear: float = np.nan
    p_linear: float = np.nan
    n_directions: float = np.nan
    explained_by: str = UNDETERMINED
    warning: str | None = None


@dataclass(frozen=True)
class Evidence:
    """All that a verdict rests on, but for the other results that it is corrected over.

    Attributes:
        effect: The statistic, which is above zero for a true result. For decoding it is r.
        p: One-sided and uncorrected.
        null: The statistic's draws under the null, if p comes from such.
        controls: Empty where p is too large to need them.
    """

    effect: float
    p: float
    null: np.ndarray = field(default_factory=lambda: np.empty(0))
    controls: tuple[Control, ...] = ()

    @classmethod
    def against(cls, effect: float, null: np.ndarray) -> Self:
        return cls(float(effect), float(permutation_p(effect, null)), null)

    @property
    def z(self) -> float:
        return float((self.effect - self.null.mean()) / (self.null.std() or np.inf))

    @property
    def p_control(self) -> float:
        """Every control must pass, so the largest p counts (an intersection-union test)."""
        return max((control.p for control in self.controls), default=np.nan)

    @property
    def explained_by(self) -> str:
        """What the result is put down to, should its verdict be `confounded`."""
        return next((c.explained_by for c in self.controls if c.p >= FAILED), UNDETERMINED)

    @property
    def warnings(self) -> list[str]:
        return [control.warning for control in self.controls if control.warning]

    def about_controls(self) -> dict[str, Any]:
        """The columns of a result's row that come from its controls."""
        confounds = ", ".join(c.controlled_for for c in self.controls if c.controlled_for)
        return {
            "p_control": self.p_control,
            "explained_by": self.explained_by,
            "controlled_for": confounds or None,
        }


def beats_null(effect: ArrayLike, p_corrected: ArrayLike, alpha: float) -> np.ndarray:
    # A null can lie below zero when the labels drift, but predicting the opposite is no finding.
    return np.asarray(np.less(p_corrected, alpha) & np.greater(effect, 0))


def verdict(
    effect: ArrayLike,
    p_corrected: ArrayLike,
    p_control_corrected: ArrayLike,
    alpha: float,
    control_alpha: float | None = None,
) -> np.ndarray:
    """`decoded` beats its null and every control, and `confounded` its null alone."""
    passes = np.less(p_control_corrected, control_alpha or alpha)
    given = np.where(passes, DECODED, CONFOUNDED)
    return np.where(beats_null(effect, p_corrected, alpha), given, NOT_DECODED)


def judged(
    family: pd.DataFrame, p_corrected: ArrayLike, alpha: float, effect: str = "r"
) -> pd.DataFrame:
    """Add `p_control_corrected` and `verdict` to a family of results, which has a row for each.

    The controls are corrected over the results that beat their null, so that among many
    confounded results none slips past by luck. `explained_by` and `passed_by` stay only beside the
    verdict that they are about.
    """
    p_control = holm(family["p_control"].where(beats_null(family[effect], p_corrected, alpha)))
    given = verdict(family[effect], p_corrected, p_control, alpha)
    only_for = {"explained_by": CONFOUNDED, "passed_by": DECODED}
    kept = {c: family[c].where(given == own) for c, own in only_for.items() if c in family}
    return family.assign(p_control_corrected=p_control, verdict=given, **kept)
