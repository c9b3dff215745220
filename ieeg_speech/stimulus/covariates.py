"""The stimulus around each word, as a row of numbers."""

from collections.abc import Collection

import numpy as np

from ieeg_speech.config.stimulus import SPACES
from ieeg_speech.stimulus.spaces import Stimulus

_BEFORE = 0.5  # seconds; a window also holds the response to what came just before it
_BIN = 0.1
# The spaces with many features would cost more words than a test fold has. A further
# space counts if it is one number per word, as surprisal is.
_FEATURES = {"envelope": 1, "onsets": 2, "duration": 1, "frequency": 1}


def around_words(
    stimulus: Stimulus, spaces: Collection[str], starts: np.ndarray, stops: np.ndarray
) -> np.ndarray:
    """(words, covariates): these spaces' chief time courses in and before windows of one length.

    `starts` and `stops` are (words,) seconds along the pooled runs.
    """
    offsets = np.arange(-_BEFORE, stops[0] - starts[0] + _BIN / 2, _BIN)
    edges = (starts[:, None] + offsets) * stimulus.rate + 0.5
    courses = [np.empty((len(starts), 0))]
    numbers = {
        s: 1 for s, tracks in stimulus.tracks.items() if s not in SPACES and len(tracks) == 1
    }
    for space, count in (_FEATURES | numbers).items():
        for track in stimulus.tracks.get(space, [])[: count * (space in spaces)]:
            running = np.r_[0, np.cumsum(track, dtype=float)]
            courses.append(np.diff(np.interp(edges, np.arange(len(running)), running), axis=1))
    return np.hstack(courses)
