"""The pronunciations for a language, or the reason why there are none."""

from pathlib import Path

from ieeg_speech.config.inputs import SpeechSettings
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.dictionary import read_dictionary
from ieeg_speech.language.alphabets import english_phones
from ieeg_speech.language.lexicons import LEXICONS
from ieeg_speech.language.pronouncer import Pronouncer
from ieeg_speech.language.spelling import language_code


def study_pronouncer(source: Source, speech: SpeechSettings, language: str) -> Pronouncer:
    path = source.require(speech.dictionary, "dictionary") if speech.dictionary else None
    return open_pronouncer(language, path, "speech.dictionary")


def open_pronouncer(language: str, dictionary: Path | None, option: str) -> Pronouncer:
    """`option` is how the user names a dictionary."""
    if dictionary is None:
        if language_code(language) not in LEXICONS:
            raise InputError(
                option,
                f"words in the language {language!r} cannot be aligned without a pronouncing "
                "dictionary. Only English and Dutch have one built in.",
                f"set {option} to a file with a word and its phones on each line, such as those "
                "of the Montreal Forced Aligner or WikiPron.",
            )
        return Pronouncer(language)
    pronouncer = Pronouncer(language, read_dictionary(dictionary))
    used = {p: word for word, ways in pronouncer.dictionary.items() for way in ways for p in way}
    if odd := [phone for phone in used if not english_phones(phone)]:
        cause = f"{odd[0]!r} in the entry for {used[odd[0]]!r} is no phone."
        raise InputError(dictionary, cause, "write all phones in one of IPA, X-SAMPA and ARPAbet.")
    return pronouncer
