"""The word table in brief."""

from ieeg_speech.config.schema import Config
from ieeg_speech.report.page import Page
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import Finding, listed

TITLE = "Words"


def findings(tables: Tables) -> list[Finding]:
    words = tables["words"]
    lost = words["reason"].isin(["outside the recording", "off script"])
    if lost.mean() < 0.25:
        return []
    text = (
        f"{lost.sum()} of {len(words)} words are {listed(words['reason'][lost].unique())}. "
        "Check that the transcript belongs to this recording and script."
    )
    return [Finding("Does the transcript fit?", "warning", text)]


def draw(page: Page, tables: Tables) -> None:
    words = tables["words"]
    fates = words.assign(fate=words["reason"].fillna("kept").astype(str))
    counts = fates.groupby(["recording", "fate"], sort=False).size().unstack(fill_value=0)
    counts.insert(0, "spoken", counts.sum(axis=1))
    page.table(counts.reset_index(), "words", "Words that were spoken, kept, and left out.")
    syllables = words[words["kept"]].groupby("syllables")["word"]
    summary = syllables.agg(
        words="size", examples=lambda some: ", ".join(some.value_counts().index[:5])
    )
    page.table(summary.reset_index(), "syllables", "Kept words by their number of syllables.")
    if tables.has("word_errors"):
        errors = tables["word_errors"].drop(columns="subject")
        page.table(errors, "word errors", "The automatic transcript against the corrected one.")


def methods(config: Config, tables: Tables) -> str:
    sources = listed(f"the {source}" for source in tables["words"]["syllables_from"].unique())
    dropped = "Stop words" + (
        " and speech that was not in the text" if config.speech.script else ""
    )
    sources = sources.replace("the pyphen", "plain Pyphen hyphenation")
    text = f"{dropped} were marked as not to be decoded. Syllables were counted from {sources}."
    if tables["words"]["frequency"].notna().any():
        text += " Word frequencies came from wordfreq."
    if (tables["words"]["phones_from"] == "lexicon").any():
        text += " Phones came from gruut's pronouncing lexicon, spread evenly over each word."
    return text
