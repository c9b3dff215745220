"""How much of the speech does each region carry on its own?"""

import pandas as pd

from ieeg_speech.analyses.reconstruction.decoder import Decoder
from ieeg_speech.analyses.reconstruction.frames import Frames
from ieeg_speech.analyses.reconstruction.scoring import corrected, score_speech
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.anatomy.regions import each_region, only_channels
from ieeg_speech.store.signal import Signal


def score_regions(
    linear: Decoder, features: Signal, speech: Speech, anatomy: pd.DataFrame
) -> pd.DataFrame:
    """The table `reconstruction_regions`. The decoder is fitted anew on each region's features."""
    tables = []
    for region, channels in each_region(anatomy, features.names):
        brain = Frames(only_channels(features, channels), hop=1)
        linear.fit(brain, speech, speech.training & brain.usable)
        decoded = {linear.name: linear.decode(brain, speech.test)}
        scores = score_speech(speech, decoded, linear.settings)["reconstruction"]
        tables.append(scores.assign(region=region, n_channels=len(channels)))
    return corrected(pd.concat(tables, ignore_index=True), linear.settings.alpha)
