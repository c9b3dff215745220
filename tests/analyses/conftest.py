import planted
import pytest

from ieeg_speech.simulate import lexicon


@pytest.fixture
def words(rng):
    return planted.spoken_words([lexicon.story(300, rng) for _ in range(2)], "01", rng)


@pytest.fixture
def noise(words, rng):
    return planted.unrelated_features(words, 6, rng)
