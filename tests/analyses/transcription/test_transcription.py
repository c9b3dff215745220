"""Alignment and recognition on real speech, against the times that came with it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile
from support import WHISPER, needs
from ward import in_a_room, ward_noise

from ieeg_speech.analyses.transcription.align import timed_tiers
from ieeg_speech.analyses.transcription.doubts import warnings_about
from ieeg_speech.analyses.transcription.heard import Heard, from_tables, roughly_timed
from ieeg_speech.analyses.transcription.script import Script
from ieeg_speech.cli.main import main
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.transcript import read_transcript
from ieeg_speech.language.matching import in_script, right_words
from ieeg_speech.language.passages import RATE, passages
from ieeg_speech.language.pronouncer import Pronouncer
from ieeg_speech.language.spelling import normalise, tokens

DUTCH = Pronouncer("nl")


@pytest.fixture(scope="module")
def reading(real):
    """The first ten sentences."""
    words = pd.read_csv(real / "dutch-reading" / "words.tsv", sep="\t").query("offset < 28.2")
    path = real / "dutch-reading" / "reading.flac"
    audio, _ = soundfile.read(path, round(28.3 * RATE), dtype="float32")
    return audio, words.rename(columns={"word": "text"})


def on_time(truth, words):
    """The share of the true words that are found within 50 ms."""
    ours, theirs = right_words(list(truth["text"]), list(words["text"].map(normalise))).T
    errors = truth["onset"].to_numpy()[ours] - words["onset"].to_numpy()[theirs]
    return (np.abs(errors) < 0.0505).sum() / len(truth)


def heard_as(words, audio, text=None, unsure=()):
    (one,) = roughly_timed(words, len(audio) / RATE, Path())
    said = pd.Series(text or list(words["text"]))
    sure = np.where(said.isin(unsure), 0.3, 0.999)
    return [Heard(one.passage, pd.DataFrame({"text": said, "probability": sure}))]


@pytest.mark.slow
def test_rough_times_are_aligned_again_and_every_tier_fills_its_words(reading, rng):
    audio, truth = reading
    rough = truth.assign(onset=truth["onset"] + 0.07, offset=truth["offset"] + 0.07)
    tiers = timed_tiers(audio, roughly_timed(rough, len(audio) / RATE, Path()), DUTCH)
    assert on_time(truth, rough) == 0 and on_time(truth, tiers["words"]) > 0.85
    lengths = {name: (tier["offset"] - tier["onset"]).sum() for name, tier in tiers.items()}
    assert lengths["phones"] == pytest.approx(lengths["words"])
    assert lengths["syllables"] == pytest.approx(lengths["words"])
    noisy = timed_tiers(in_a_room(audio, rng), heard_as(truth, audio), DUTCH)
    assert on_time(truth, noisy["words"]) > 0.75


@pytest.mark.slow
def test_a_repetition_that_the_recogniser_tidied_away_shifts_nothing(reading):
    audio, truth = reading
    truth = truth[:17]
    start, stop = truth["onset"][11], truth["offset"][12]  # "enkele uren"
    twice = np.r_[audio[: round(stop * RATE)], audio[round(start * RATE) : round(5.8 * RATE)]]
    later = truth[11:].assign(**(truth[11:][["onset", "offset"]] + stop - start))
    said = pd.concat([truth[:13], later])
    tiers = timed_tiers(twice, heard_as(said, twice, list(truth["text"])), DUTCH)
    assert list(tiers["words"]["text"]) == list(said["text"])
    assert on_time(said, tiers["words"]) > 0.85
    assert "repetition" in tiers["doubts"].query("rank == 1")["reason"].item()


@pytest.mark.slow
def test_the_script_mends_mishearings_and_hides_no_departure(reading, real):
    audio, truth = reading
    lines = (real / "dutch-reading" / "text.txt").read_text().splitlines()
    # She says a line that the script lacks, skips one that it has, and reads hond for kat.
    script = "\n".join([*lines[:3], lines[20], *lines[4:10]]).replace("De hond", "De kat")
    said = " ".join(truth["text"]).replace("miauwen", "me jouwen").replace("sleutel", "sleuten")
    heard = heard_as(truth, audio, said.split(), ["jouwen", "sleuten"])
    tiers = timed_tiers(audio, heard, DUTCH, script)
    assert list(tiers["words"]["text"].map(normalise)) == list(truth["text"])
    assert on_time(truth, tiers["words"]) > 0.85
    assert tiers["sentences"]["text"].iloc[0] == lines[0]
    worst = tiers["doubts"].query("rank == 1").iloc[0]
    assert worst["reason"] == "heard 'hond' where the script has 'kat'"


@pytest.mark.slow
def test_imported_words_keep_their_marks_and_must_belong_to_the_audio(reading):
    audio, truth = reading
    words = truth[:17].replace({"text": {"immers": "[inaudible]"}})
    heard = roughly_timed(words, 6, Path())
    aligned = timed_tiers(audio[: 6 * RATE], heard, DUTCH)["words"]
    assert list(aligned["text"]) == list(words["text"].replace("[inaudible]", "<unk>"))
    assert not warnings_about("a.wav", heard, aligned, had_times=True)
    other = timed_tiers(audio[15 * RATE : 21 * RATE], heard, DUTCH)["words"]
    assert "did not fit" in warnings_about("a.wav", heard, other, had_times=True)[0]


@pytest.mark.slow
def test_a_lone_word_that_the_recogniser_only_guessed_is_a_doubt_and_no_word(reading):
    audio, truth = reading
    (one,) = heard_as(truth[16:17], audio)
    for probability, n_words in {0.05: 0, 0.5: 1}.items():
        tiers = timed_tiers(
            audio, [Heard(one.passage, one.words.assign(probability=probability))], DUTCH
        )
        assert (len(tiers["words"]), len(tiers["doubts"])) == (n_words, 1)


def test_words_of_a_script_that_is_typed_without_spaces_or_broken_over_lines():
    text = "pra-\nten...Na goed/moe,en z.g.a.n. 1,5 Noord-\nHolland.Dan"
    assert " ".join(tokens(text)) == "praten na goed moe en z.g.a.n 1,5 noord-holland dan"


def test_the_script_spells_what_sounds_the_same():
    script = Script("Hij zoekt 25 asielhonden in Ede\nen zij ook.", DUTCH)
    said = "hij zoekt vijfentwintig asiel honden in ede en zei ook"
    slots = script.slots(pd.DataFrame({"text": said.split(), "probability": 1.0}))
    (spelt,) = zip(*slots, strict=True)
    assert " ".join(w.text for words, _ in spelt for w in words) == (
        "Hij zoekt 25 asielhonden in Ede. en zij ook."
    )


def test_trials_are_found_in_a_script_of_another_order():
    script = "de kat slaapt hier een hond blaft hard twee vogels zingen mooi"
    spoken = "twee vogels zingen mooi de kat slaapt hier wat zegt u"
    found = in_script(spoken.split(), script.split(), np.arange(11) // 4)
    assert list(found) == [True] * 8 + [False] * 3


def test_passages_hold_all_speech_once_and_fit_the_recogniser(rng):
    speech = np.cumsum(rng.exponential(1.5, 600)).reshape(-1, 2)
    found = passages(speech, speech.max() + 0.1)
    assert np.array_equal(np.vstack([passage.speech for passage in found]), speech)
    assert max(passage.duration for passage in found) < 30
    clock = np.arange(round((speech.max() + 0.1) * RATE)) / RATE
    for passage in found:
        played = passage.samples(clock)
        at = int(np.searchsorted(played, passage.speech[-1].mean()))
        assert passage.on_audio_clock(np.full(2, at / RATE)) == pytest.approx(played[at], abs=1e-3)


@pytest.mark.slow
def test_speech_amid_ward_noise_is_heard_and_the_noise_is_not(reading, rng):
    from ieeg_speech.analyses.transcription.recognise import recognise

    needs(WHISPER.is_dir(), "whisper-tiny")
    audio, truth = reading
    noise = ward_noise(30, rng)
    both = np.r_[noise[: 15 * RATE], audio[: 11 * RATE], noise[15 * RATE :]]
    # As a recorded channel gives it: in volts, with a gap.
    volts = np.r_[both * 1e-4, np.full(RATE, np.nan)].astype(np.float32)
    found = recognise({"noise": noise, "volts": volts}, WHISPER, "nl")
    heard = from_tables(found)
    assert list(heard) == ["volts"] and found["notes"].empty
    words = timed_tiers(volts, heard["volts"], DUTCH)["words"]
    assert words["onset"].between(15, 26).all()
    # So small a model mishears much, so only the number of words and their times are held to it.
    onsets = truth.query("offset < 11")["onset"].to_numpy() + 15
    assert len(words) == pytest.approx(len(onsets), rel=0.2)
    assert np.median(np.abs(onsets[:, None] - words["onset"].to_numpy()).min(axis=1)) < 0.03


@pytest.mark.slow
def test_speech_in_another_language_is_noticed(real):
    from ieeg_speech.analyses.transcription.recognise import recognise

    needs(WHISPER.is_dir(), "whisper-tiny")
    english, _ = soundfile.read(real / "textgrids" / "acoustic_corpus.wav", dtype="float32")
    assert "set language: en" in recognise({"a": english}, WHISPER, "nl")["notes"]["text"].item()
    with pytest.raises(InputError, match="does not know the language 'xx'"):
        recognise({"a": english}, WHISPER, "xx")


@pytest.mark.slow
def test_the_command_aligns_an_english_text_without_a_recogniser(real, tmp_path):
    corpus = real / "textgrids" / "acoustic_corpus"
    truth = read_transcript(corpus.with_suffix(".TextGrid")).words
    (tmp_path / "text.txt").write_text(" ".join(truth["text"]))
    files = corpus.with_suffix(".wav"), tmp_path / "text.txt", tmp_path / "a.TextGrid"
    assert main(["align", *map(str, files), "--verbatim"]) == 0
    aligned = read_transcript(files[2])
    assert list(aligned.words["text"]) == list(truth["text"].map(normalise))
    assert on_time(truth.assign(text=aligned.words["text"]), aligned.words) > 0.85
    assert set(aligned.tiers) == {"phone", "syllable", "sentence"}
    assert main(["align", *map(str, files), "--verbatim"]) == 1
