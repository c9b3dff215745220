from ieeg_speech.config.section import Features, Probability, TaskSettings


class ToySettings(TaskSettings):
    """How large does each channel get?"""

    features: Features = "stft"
    """stft, hilbert, morlet or none."""
    quantile: Probability = 0.99
    """What counts as its height."""
