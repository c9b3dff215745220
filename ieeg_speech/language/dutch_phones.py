"""From the Dutch lexicon's entries, which eSpeak made, to the phones of standard Dutch."""

import re

_VOWEL = "[aeiouyɑɒɔəɛɜɪʏøœ]"
_STRESS = "[ˈˌ]?"
# A diphthong is one vowel, and a vowel keeps its symbol before r.
_RESPELT = [
    (rf"ɛ {_STRESS}ɪ(?!ː)", "ɛi"),
    (rf"œ {_STRESS}y", "œy"),
    (rf"ʌ {_STRESS}ʊ", "ɑu"),
    (rf"e {_STRESS}ʊ", "eː ʋ"),
    (rf"{_STRESS}[ʊw]", "ʋ"),
    ("(?<=[ie]) ɪ(?!ː)|(?<=eː) ɪ(?!ː)", ""),
    ("(?<=[aeo]ː) i$", " j"),
    ("ʲ", "j"),
    ("[ɵʌ]", "ʏ"),
    ("ɪː", "eː"),
    ("ɔː", "oː"),
    ("[ɾɹ]", "r"),
    ("[ˈˌ]ə", "ə"),
]
# Final obstruents are voiceless.
_DEVOICED = {"d": "t", "b": "p", "z": "s", "v": "f", "ɣ": "x"}
# The lexicon has the names of these letters.
_CLITICS = {"'s": "s", "'ns": "ə s", "'em": "ə m"} | {f"'{c}": f"ə {c}" for c in "tnkmr"}
_LAST_LETTERS = {"t": "t", "d": "t", "s": "s", "f": "f", "p": "p", "k": "k"}


def standard_dutch(word: str, entry: str) -> list[str]:
    """IPA phones, with stress marked on the vowel, from an entry such as "h ˈœ y s"."""
    if word in _CLITICS:
        return _CLITICS[word].split()
    for pattern, replacement in _RESPELT:
        entry = re.sub(pattern, replacement, entry)
    if "ˈ" not in entry and len(re.findall(rf"{_VOWEL}+", entry)) > 1:
        entry = re.sub("ˌ" if "ˌ" in entry else rf"(?!ə)(?={_VOWEL})", "ˈ", entry, count=1)
    before, main_stress, after = entry.partition("ˈ")
    entry = before + main_stress + after.replace("ˈ", "ˌ")
    if re.search("[aeiou]'n$", word):
        entry = entry.replace("ə n", "n")
    if not (phones := entry.split()):
        return []
    phones[-1] = _DEVOICED.get(phones[-1], phones[-1])
    if word.startswith("g") and phones[0] == "x":
        phones[0] = "ɣ"
    # Many entries have lost their last consonant, as `dat` does before another d or t.
    last = _LAST_LETTERS.get(word[-1], phones[-1])
    is_spelt_out = not re.search("[aeiouy]", word)  # as an abbreviation is
    return phones + [last] * (phones[-1] != last and not is_spelt_out)
