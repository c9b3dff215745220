from typing import Literal, Self

from pydantic import PositiveFloat, PositiveInt, model_validator

from ieeg_speech.config.section import Features, Probability, Span, TaskSettings

BASELINE = "baseline"


class ResponseSettings(TaskSettings):
    """Which channels respond to events, and to which more? Task and features follow `envelope`."""

    features: Features | None = None
    """stft, hilbert, morlet or none."""
    events: Literal["auto", "events", "speech_onsets", "words"] = "auto"
    """`auto`: events.tsv if it lists trials, else speech onsets if there are enough, else words."""
    labels: list[str] = []
    """The events that are set against their baseline. Empty: all."""
    contrasts: dict[str, tuple[list[str], list[str]]] = {}
    """Such as {heard: [[word, sentence], [silence]]}: two lists of labels, to be compared."""
    label_column: str | None = None
    """The column that holds the labels. Unset: trial_type, or for words the word."""
    baseline: Span = (-0.5, -0.2)
    """Seconds from the event."""
    window: Span = (-0.2, 1.0)
    """Seconds from the event in which a response is looked for."""
    pause_seconds: PositiveFloat = 0.5
    """A speech onset is the first word after this much silence."""
    n_draws: PositiveInt = 1000
    """Draws of the null."""
    alpha: Probability = 0.01
    """A channel responds below this p, corrected over channels and time."""

    @model_validator(mode="after")
    def _can_be_compared(self) -> Self:
        if self.baseline[1] > self.window[0]:
            raise ValueError("the baseline must end before the window starts")
        if BASELINE in self.contrasts:
            raise ValueError(f"the contrast `{BASELINE}` is always there, so choose another name")
        for name, groups in self.contrasts.items():
            first, second = ({label.lower() for label in group} for group in groups)
            if not (first and second) or first & second:
                raise ValueError(f"the contrast `{name}` needs two lists with no label in common")
        return self
