from typing import Literal, Self

from pydantic import PositiveFloat, PositiveInt, model_validator

from ieeg_speech.config.section import Band, Features, Probability, Span, TaskSettings

Onsets = Literal["auto", "events", "voice", "brain"]
# The level of the control for order, unless `alpha` is larger. It is asked only of an accuracy that
# has beaten practical chance, so at that level too it would fail many real ones.
CONTROL_ALPHA = 0.01


class KeywordSettings(TaskSettings):
    """How well can a few command words be told apart, and is more data needed?"""

    features: Features = "morlet"
    """morlet, stft, hilbert, or none for the stored channels as they are."""
    band: Band = (70.0, 170.0)
    """Hz. Takes the place of band_power.band. Power is neither detrended nor clipped here."""
    by_region: bool = False
    """Also decode from each region's channels alone."""
    trials: Literal["events", "transcript"] = "events"
    """Where the trials are listed: in events.tsv, or in the file that speech.words names."""
    label_column: str = "trial_type"
    """The column of events.tsv that holds the word."""
    rest_label: str = "rest"
    """The label of trials in which nothing is said. They are a class of their own."""
    words: list[str] = []
    """Use only these labels, and rest. Empty: all."""
    exclude: list[str] = []
    """Labels that are no trials, such as a fixation cross."""
    exclude_where: dict[str, str] = {}
    """Leave out trials that have this value in this column of events.tsv, as in {said: "no"}."""
    onsets: Onsets = "auto"
    """What a trial is aligned to: `voice` or `brain` onsets detected after each event, or the
    `events` as they are. `auto` is `voice` where there is audio, and otherwise `events`."""
    onset_search: Span = (-0.2, 2.0)
    """Seconds from an event within which an onset is sought. Start it after any spoken cue."""
    window: Span = (0.0, 1.0)
    """Seconds from the onset that the decoder sees."""
    recalibrate: bool = True
    """Z-score each run on the rest before its first trial."""
    rest_seconds: PositiveFloat = 2.0
    """How much of that rest is used."""
    search_steps: PositiveInt = 10
    """Values of the SVM's C that Optuna tries in each fold."""
    target_accuracy: Probability = 0.9
    """The accuracy that the decoder should reach."""
    alpha: Probability = 0.001
    """Guessing exceeds the practical chance level with at most this probability."""

    @property
    def uses_speech(self) -> bool:
        """Whether audio or words are read. Brain onsets are compared with the voice, if any."""
        return self.trials == "transcript" or self.onsets != "events"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.trials == "transcript" and (self.onsets == "brain" or self.exclude_where):
            raise ValueError("`onsets: brain` and `exclude_where` need `trials: events`")
        return self
