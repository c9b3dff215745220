"""Words from rows per phone or token, from recognisers' odd output, and from ELAN."""

import json

import pandas as pd
import pytest

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.transcript import read_transcript


@pytest.fixture
def read(tmp_path):
    def transcript(name, content, **speech):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return read_transcript(tmp_path / name, SpeechSettings(**speech))

    return transcript


def rows_of(transcript):
    return [tuple(row) for row in transcript.words.iloc[:, :3].round(3).values]


def test_rows_per_phone_become_words_also_where_a_word_is_said_twice(read):
    said = [("the", "dh ah"), ("the", "dh iy"), ("six", "s ih k s"), ("I", "ay"), ("I", "ay")]
    rows = pd.DataFrame([(w, p) for w, ps in said for p in ps.split()], columns=["word", "phone"])
    found = read("w.csv", rows.assign(onset=rows.index / 10, duration=0.1).to_csv(index=False))
    assert list(found.words["text"]) == ["the", "the", "six", "I", "I"]
    assert list(found.words["offset"]) == pytest.approx([0.2, 0.4, 0.8, 0.9, 1])
    assert list(found.tiers["phone"]["text"]) == list(rows["phone"])


def test_a_word_that_is_repeated_stays_repeated(read):
    assert len(read("w.csv", "word,start,end\nno,1,1.3\nno,1.3,1.6\nno,1.6,1.9").words) == 3


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("word,token", "unhappy,un|unhappy,happy|so,so|so,so", "unhappy so so"),
        ("word,word_id", "very,1|very,1|good,2|dog,3", "very very good dog"),
        ("word,place", "|".join(["pa,x"] * 24), " ".join(["pa"] * 24)),
        ("word,phone,word_onset", "cat,k,1|cat,ae,0|cat,t,0|at,ae,1|at,t,0", "cat at"),
        ("word,phone", "cat,k|,ae|,t|at,ae|n/a,t", "cat at"),
        ("label,type", "cat,words|K,phones|AE1,phones|T,phones", "cat"),
        ("word,trial_type", "cat,word|a,sentence|dog,sentence", "cat a dog"),
    ],
)
def test_how_many_rows_make_a_word(read, header, rows, expected):
    lines = [f"{row},{k / 10},0.1" for k, row in enumerate(rows.split("|"))]
    found = read("w.csv", "\n".join([f"{header},onset,duration", *lines]))
    assert " ".join(found.words["text"]) == expected


def test_real_rows_per_token_give_the_words_of_the_plain_transcript(real):
    plain, tokens = (
        read_transcript(real / "podcast-sidecars/stimuli" / kind / "transcript.tsv").words
        for kind in ("spectral", "gpt2-xl")
    )
    pd.testing.assert_frame_equal(plain.iloc[:, :3], tokens.iloc[:, :3])
    assert tokens["transcript_true_prob"][1] == 0.00034219088  # of "one", not of its comma


def test_rows_and_column_are_found_or_chosen(read):
    table = "onset,duration,trial_type,value\n1,.4,word,cat\n1,.1,phoneme,k\n2,.4,Probe,dog"
    assert rows_of(read("e.csv", table)) == [("cat", 1, 1.4)]
    chosen = {"rows": {"trial_type": "pro*"}, "columns": {"word": "value"}}
    assert rows_of(read("e.csv", table, **chosen)) == [("dog", 2, 2.4)]
    with pytest.raises(InputError, match="no row has"):
        read("e.csv", table, rows={"trial_type": "wrod"})
    with pytest.raises(InputError, match=r"speech\.columns\.word"):
        read("e.csv", table.replace("value", "said"))


def timed(*entries):
    keys = ("word", "start", "end")
    return {"segments": [{"words": [dict(zip(keys, e, strict=False)) for e in entries]}]}


def test_pieces_of_a_word_are_joined(read):
    found = read("w.json", timed((" well", 1, 1.2), ("-known", 1.2, 1.6), (" cat", 2, 2.3)))
    assert rows_of(found) == [("well-known", 1, 1.6), ("cat", 2, 2.3)]


def test_a_segment_begins_a_word_and_remarks_are_no_speech(read):
    one = timed((" Hi", 0, 1), (" there.", 1, 2))["segments"]
    other = timed(("Good", 2, 3), (" (door", 3, 4), (" slams)", 4, 5))["segments"]
    found = read("w.json", {"segments": [*one, *other, {"text": "lost", "words": []}]})
    assert list(found.words["text"]) == ["Hi", "there.", "Good"] and "'lost'" in found.warnings[0]


def test_untimed_and_collapsed_words_are_left_out_and_counted(read):
    good = [(f" w{k}", k, k + 0.5) for k in range(5)]
    found = read("w.json", timed(*good, (" 1990",), *[(f" {w}", 9, 9) for w in "abc"]))
    assert len(found.words) == 5 and "4 of its 9 words" in found.warnings[0]


@pytest.mark.parametrize("in_tokens", [True, False])
def test_whisper_cpp(read, in_tokens):
    pieces = [("[_BEG_]", 0, 0), (" Ameri", 100, 300), ("cans", 300, 600), (",", 600, 900)]
    parts = [
        {"text": t, "offsets": {"from": a, "to": b}} for t, a, b in [*pieces, (" ask", 900, 1200)]
    ]
    content = {"transcription": [{"text": "all of it", "tokens": parts}] if in_tokens else parts}
    assert rows_of(read("w.json", content)) == [("Americans,", 0.1, 0.6), ("ask", 0.9, 1.2)]


def test_azure_channels_and_display_words(read):
    def phrase(channel, *texts):
        times = [{"offsetInTicks": k * 1e7, "durationInTicks": 5e6} for k in range(len(texts))]
        words = [{"displayText": text} | at for text, at in zip(texts, times, strict=True)]
        return {"channel": channel, "nBest": [{"displayWords": words}]}

    content = {"recognizedPhrases": [phrase(0, "Hm."), phrase(1, "A", "dog.")]}
    found = read("a.json", content)
    assert rows_of(found) == [("A", 0, 0.5), ("dog.", 1, 1.5)] and "channel 1" in found.warnings[0]
    assert rows_of(read("a.json", content, tier=0)) == [("Hm.", 0, 0.5)]


def test_a_textgrid_in_free_layout(read):
    text = '"ooTextFile" "TextGrid" 0 3 <exists> 1 "IntervalTier" "words" ! 7 "not this"\n0 3 2 '
    found = read("w.TextGrid", text + '0 1 "oh!" from 1 to 3 "two 2"')
    assert rows_of(found) == [("oh!", 0, 1), ("two 2", 1, 3)]


def test_elan(read):
    def note(kind, number, text, links):
        value = f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>"
        return (
            f'<ANNOTATION><{kind} ANNOTATION_ID="a{number}" {links}>{value}</{kind}></ANNOTATION>'
        )

    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{k}" TIME_VALUE="{500 * k}"/>' for k in range(4))
    links = 'TIME_SLOT_REF1="t{}" TIME_SLOT_REF2="t{}"'.format
    words = note("ALIGNABLE_ANNOTATION", 1, "één", links(2, 3))
    words += note("ALIGNABLE_ANNOTATION", 2, "kat", links(0, 1))
    gloss = note("REF_ANNOTATION", 3, "cat", 'ANNOTATION_REF="a2"')
    text = (
        '<?xml version="1.0" encoding="UTF-8"?><ANNOTATION_DOCUMENT><HEADER><MEDIA_DESCRIPTOR '
        f'MIME_TYPE="audio/x-wav" TIME_ORIGIN="1000"/></HEADER><TIME_ORDER>{slots}</TIME_ORDER>'
        f'<TIER TIER_ID="words@A">{words}</TIER><TIER TIER_ID="gloss">{gloss}</TIER>'
        "</ANNOTATION_DOCUMENT>"
    )
    assert rows_of(read("w.eaf", text)) == [("kat", 1, 1.5), ("één", 2, 2.5)]
    assert rows_of(read("w.eaf", text, tier="gloss")) == [("cat", 1, 1.5)]
    with pytest.raises(InputError, match="no ELAN file"):
        read("w.eaf", text[:-30])
