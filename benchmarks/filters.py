"""`hilbert` and the cochlear envelope against naplib: filters.py NAPLIB_PYTHON"""

from timing import HOME, REAL, report, timed  # isort: skip

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from ieeg_speech.config.signals import BandPowerSettings
from ieeg_speech.inputs.audio import AUDIO_RATE, open_audio_file
from ieeg_speech.signals import hilbert
from ieeg_speech.signals.chunks import in_chunks
from ieeg_speech.signals.sound import ENVELOPE_RATE, cochlear_envelope
from ieeg_speech.simulate.brain import background

RATE, FRAME = 2048, 0.008
settings = BandPowerSettings(band=(70, 150))
voltage = background(32, 120 * RATE, RATE, np.random.default_rng(0))
speech = open_audio_file(REAL / "textgrids" / "acoustic_corpus.wav").load()

with tempfile.TemporaryDirectory() as folder:
    given, found = Path(folder, "given.npz"), Path(folder, "found.npz")
    np.savez(given, voltage=voltage, rate=RATE, speech=speech)
    subprocess.run([sys.argv[1], HOME / "benchmarks" / "naplib_peer.py", given, found], check=True)
    peer = dict(np.load(found))

seconds, amplitude = timed(
    lambda: in_chunks(
        lambda start, stop: voltage[:, start:stop],
        voltage.shape[1],
        RATE,
        settings.rate,
        lambda chunk, times: hilbert.band_amplitude(chunk, RATE, times, settings),
    ),
    3,
)
assert np.allclose(hilbert.filter_bank(settings.band)[0], peer["centres"]), "not the same bank"
theirs = peer["amplitude"][:, np.round(np.arange(amplitude.shape[1]) * RATE / 100).astype(int)]
agreement = min(
    np.corrcoef(a[100:-100], b[100:-100])[0, 1] for a, b in zip(amplitude, theirs, strict=True)
)
report(f"hilbert (r = {agreement:.4f})", peer["seconds"][0] / seconds, 3)

seconds, envelope = timed(lambda: cochlear_envelope(speech, AUDIO_RATE), 3)
frame_centres = (np.arange(len(peer["envelope"])) + 0.5) * FRAME
ours = np.interp(frame_centres, np.arange(len(envelope)) / ENVELOPE_RATE, envelope)
report("cochlear envelope", peer["seconds"][1] / seconds, 3)
report("agreement on real speech, r", np.corrcoef(ours, peer["envelope"])[0, 1], 0.95, unit="")
