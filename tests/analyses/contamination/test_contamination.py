import numpy as np
import pytest
from support import as_signal, make_recording

from ieeg_speech.analyses.contamination.analysis import contamination_test
from ieeg_speech.analyses.contamination.settings import ContaminationSettings
from ieeg_speech.inputs.audio import open_audio_file
from ieeg_speech.simulate import lexicon, voice
from ieeg_speech.simulate.reading import Reader, read_aloud, reading_voltage


@pytest.mark.parametrize(("speaker", "late"), [("synthetic", 0), ("real", 0), ("real", 0.6)])
def test_a_leak_is_flagged_and_strong_true_tracking_is_not(tmp_path, rng, speaker, late, request):
    spoken = read_aloud(lexicon.story(300, rng), rng)
    sound = voice.speak(spoken, spoken["offset"].max() + 1, rng)
    if speaker == "real":
        once = open_audio_file(
            request.getfixturevalue("real") / "textgrids/acoustic_corpus.wav"
        ).load()
        sound = np.concatenate([once[:: (-1) ** k][7000 * k :] for k in range(5)])
    followers = {0: (0.0, 4.0), 1: (0.1, 1.0), 2: (-0.05, -0.8)}
    reader = Reader(n_channels=6, followers=followers, contaminated=(4,))
    recording = make_recording(
        tmp_path, reading_voltage(reader, spoken, sound, late, 0, 1024, rng)[:-1], 1024.0
    )
    audio = as_signal(np.pad(sound, (0, 3 * 16_000), constant_values=np.nan), 16_000)
    table = contamination_test(
        recording, list(recording.channels["name"]), audio, ContaminationSettings(), 0
    )
    assert list(table["channel"][table["flagged"]]) == ["LA5"]
    assert table["lag_ms"][4] == 1000 * late
