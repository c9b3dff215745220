"""Time naplib in its own environment: naplib_peer.py INPUT.npz OUTPUT.npz"""

from timing import timed  # isort: skip

import sys

import numpy as np
from naplib.features import auditory_spectrogram
from naplib.preprocessing import filter_hilbert

given = np.load(sys.argv[1])
hilbert_seconds, (_, amplitude, centres) = timed(
    lambda: filter_hilbert(given["voltage"].T, int(given["rate"]), Wn=[[70, 150]], n_jobs=1), 2
)
cochlea_seconds, spectrogram = timed(lambda: auditory_spectrogram(given["speech"], 16_000), 2)
np.savez(
    sys.argv[2],
    seconds=[hilbert_seconds, cochlea_seconds],
    amplitude=np.squeeze(amplitude).T,
    centres=np.ravel(centres),
    envelope=spectrogram.mean(axis=1),
)
