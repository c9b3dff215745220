"""The commands that make and compare transcripts. Each imports what it needs when it runs."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ieeg_speech.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ieeg_speech.analyses.transcription.heard import Heard
    from ieeg_speech.language.pronouncer import Pronouncer


def add_commands(command: Callable[..., ArgumentParser]) -> None:
    """`command(name, help, *paths)` adds a parser."""
    imported = command(
        "import-words", "Turn Azure Speech or Whisper JSON into a TextGrid.", "json", "textgrid"
    )
    imported.add_argument("--audio", type=Path, help="time the words again in this audio")
    transcribe = command("transcribe", "Make a TextGrid from audio alone.", "audio", "textgrid")
    transcribe.add_argument("--language", required=True, help="its code, such as nl or en")
    transcribe.set_defaults(text=None, verbatim=False, handler=_align)
    align = command(
        "align", "Time the text that was read in its audio.", "audio", "text", "textgrid"
    )
    align.add_argument(
        "--verbatim", action="store_true", help="the text is just what was said: use no recogniser"
    )
    for each in (imported, align):
        each.add_argument("--language", help="default: that of the text if it shows, or else en")
    for each in (transcribe, align):
        each.add_argument("--recogniser", help="a Whisper model's Hugging Face id or folder")
    for each in (imported, transcribe, align):
        each.add_argument("--dictionary", type=Path, help="pronunciations: IPA, X-SAMPA or ARPAbet")
    wer = command("wer", "The errors of an automatic transcript.", "corrected", "automatic")
    for each, handler in ((imported, _import_words), (align, _align), (wer, _word_error_rate)):
        each.set_defaults(handler=handler)


def _import_words(options: Namespace) -> int:
    from ieeg_speech.inputs.recognisers import read_recognised

    _require_new(options.textgrid)
    words, warnings = read_recognised(options.json)
    for text in warnings:
        print(f"Warning: {text}")
    if not options.audio:
        return _write(options.textgrid, {"words": words}, words["offset"].max())
    from ieeg_speech.analyses.transcription.heard import roughly_timed
    from ieeg_speech.inputs.audio import open_audio_file

    audio, pronouncer = (
        open_audio_file(options.audio),
        _pronouncer(options, " ".join(words["text"])),
    )
    heard = roughly_timed(words, audio.duration, options.json)
    tiers = _aligned(options.audio, audio.load(), heard, pronouncer, had_times=True)
    return _write(options.textgrid, tiers, audio.duration)


def _align(options: Namespace) -> int:
    from ieeg_speech.analyses.transcription.align import verbatim
    from ieeg_speech.inputs.audio import open_audio_file
    from ieeg_speech.inputs.text import read_text

    _require_new(options.textgrid)
    audio, text = open_audio_file(options.audio), read_text(options.text) if options.text else ""
    samples, pronouncer = audio.load(), _pronouncer(options, text)
    heard = None if options.verbatim else _recognised(options, samples, pronouncer.language)
    if heard is None:
        heard, text = verbatim(samples, text, pronouncer, options.text), ""
    tiers = _aligned(options.audio, samples, heard, pronouncer, text)
    tiers["words"]["text"] = tiers["words"]["text"].map(str.lower)
    return _write(options.textgrid, tiers, audio.duration)


def _aligned(
    audio: Path,
    samples: "np.ndarray",
    heard: "list[Heard]",
    pronouncer: "Pronouncer",
    script: str = "",
    had_times: bool = False,
) -> "dict[str, pd.DataFrame]":
    from ieeg_speech.analyses.transcription.align import timed_tiers
    from ieeg_speech.analyses.transcription.doubts import warnings_about

    tiers = timed_tiers(samples, heard, pronouncer, script)
    for text in warnings_about(audio.name, heard, tiers["words"], had_times):
        print(f"Warning: {text}")
    return tiers


def _recognised(options: Namespace, samples: "np.ndarray", language: str) -> "list[Heard] | None":
    """None if the default recogniser cannot be had, and the text can stand in for it."""
    from huggingface_hub.constants import HF_HOME

    from ieeg_speech.analyses.transcription.heard import from_tables
    from ieeg_speech.analyses.transcription.recognise import recognise
    from ieeg_speech.config.inputs import SpeechSettings
    from ieeg_speech.inputs.resources import fetch, recogniser

    model = recogniser(options.recogniser or SpeechSettings().recogniser, f"{HF_HOME}/ieeg-speech")
    if model.origin and not model.path.exists():
        print(f"Downloading {model.origin} to {model.path}. The audio stays on this machine.")
    try:
        fetch(model, "--recogniser")
    except InputError as error:
        if options.recogniser or not options.text:
            raise
        print(f"Warning: {error}\nSo the text is taken to be just what was said.")
        return None
    found = recognise({"audio": samples}, model.path, language)
    for text in found["notes"]["text"]:
        print(f"Warning: {text}")
    return from_tables(found).get("audio", [])


def _pronouncer(options: Namespace, text: str) -> "Pronouncer":
    from ieeg_speech.analyses.transcription.pronouncing import open_pronouncer
    from ieeg_speech.language.identify import likeliest_language
    from ieeg_speech.language.spelling import tokens

    language = options.language or likeliest_language(tokens(text)) or "en"
    if not options.language:
        print(f"The language is taken to be {language}. If it is another, give --language.")
    return open_pronouncer(language, options.dictionary, "--dictionary")


def _word_error_rate(options: Namespace) -> int:
    from ieeg_speech.analyses.words.errors import errors_between
    from ieeg_speech.inputs.transcript import read_transcript

    pair = read_transcript(options.corrected), read_transcript(options.automatic)
    for name, value in errors_between([pair]).items():
        print(f"{name}\t{value:.4g}" if isinstance(value, float) else f"{name}\t{value}")
    return 0


def _require_new(textgrid: Path) -> None:
    if textgrid.exists():
        raise InputError(
            textgrid, "this file exists, and may hold corrections.", "name a new file."
        )


def _write(textgrid: Path, tiers: "dict[str, pd.DataFrame]", duration: float) -> int:
    from ieeg_speech.store.textgrid import write_tiers

    write_tiers(textgrid, tiers, duration)
    first = f", first the {len(tiers['doubts'])} stretches in `doubts`" if "doubts" in tiers else ""
    print(f"Wrote {len(tiers['words'])} words to {textgrid}. Check them in Praat{first}.")
    return 0


def beneath_speech(
    speech: Path | None, language: str | None, out_dir: Path
) -> tuple[Path, list[Path]]:
    """Simulate a dataset under a speech file. Gives its folder, and the config files for it."""
    from ieeg_speech.cli.run import WORKFLOW
    from ieeg_speech.inputs.audio import open_audio_file
    from ieeg_speech.inputs.dataset import is_empty
    from ieeg_speech.simulate.layout import GENERATOR
    from ieeg_speech.simulate.listener import simulate_listener
    from ieeg_speech.store.files import write_text

    if speech is None:
        raise InputError("--language", "it is the language of --speech.", "give that file too.")
    root, own = out_dir / "simulated", out_dir / "simulated" / "code" / "language.yaml"
    if not is_empty(root) and not own.exists():
        cause = f"this folder holds something that the {GENERATOR} did not make."
        raise InputError(root, cause, "choose another --out-dir.")
    samples = open_audio_file(speech).load()
    write_text(own, f"language: '{language or 'nl'}'\n")
    simulate_listener(root, samples)
    return root, [WORKFLOW / "examples" / "speech.yaml", own]
