"""One look at a dataset before a long run. Reads headers, sidecars and transcripts, no signals."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ieeg_speech.analyses.recordings import cross_check
from ieeg_speech.analyses.study import Study
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.audio import open_audio
from ieeg_speech.inputs.bids import Source
from ieeg_speech.inputs.clock import (
    check_overlap,
    check_transcript_fits,
    stated_clocks,
    words_are_on_recording_clock,
)
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.resources import resources_for
from ieeg_speech.inputs.text import read_text, require_content
from ieeg_speech.inputs.transcript import read_transcript
from ieeg_speech.signals.band_power import require_features
from ieeg_speech.signals.cleaning import require_channels
from ieeg_speech.store.clock import ASSUMED, Clock


@dataclass
class Readiness:
    """`lines` say what was found; `problems` are what the user must fix, each once."""

    lines: list[str] = field(default_factory=list)
    problems: dict[str, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    n_faults: int = 0

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Note a problem and go on, so that all of them are found in one pass."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def add(self, *found: InputError | str) -> None:
        """Text is a warning."""
        for one in found:
            (self.warnings if isinstance(one, str) else self.problems)[str(one)] = None
            self.n_faults += isinstance(one, InputError)

    def problem_list(self) -> str:
        count = len(self.problems)
        heading = f"{count} problem{'s' * (count != 1)} to fix:" if count else "No problems found."
        warned = [f"Warning: {text}" for text in self.warnings]
        return "\n".join([*warned, heading, *(f"- {problem}" for problem in self.problems)])


def check_study(study: Study) -> Readiness:
    found, analyses = Readiness(), study.requested()
    wanted: dict[Source, list[str]] = {}
    for analysis in analyses:
        with found.noting():
            for source in study.sources_of([analysis]):
                wanted.setdefault(source, []).append(analysis)
            spoken = study.recordings(analysis) if study.uses_speech(analysis) else {}
            for error in study.dataset.missing_speech(spoken):
                found.add(error)
    for target in study.word_targets(analyses):
        for resource in resources_for(target, study.config.embeddings, study.config.language):
            if resource.origin and not resource.path.exists():
                found.lines.append(f"{resource.origin} will be downloaded to {resource.path}")
                continue
            with found.noting():
                require_content(resource.path)
    opened = []
    for source, its_analyses in wanted.items():
        found.lines.append(source.stem)
        try:
            recording = Recording(source.path, study.dataset.recording_settings)
        except InputError as error:
            found.add(error)
            found.lines.append("  cannot be opened")
        else:
            _check_recording(found, study, recording, its_analyses)
            opened.append(recording)
    with found.noting():
        found.add(*cross_check.unmatched_sidecars(list(wanted)))
        if len(opened) == len(wanted):
            found.add(*cross_check.unmatched_names(opened, study.config.recordings))
        found.add(*cross_check.pooling_faults(opened))
    return found


def _check_recording(
    found: Readiness, study: Study, recording: Recording, analyses: list[str]
) -> None:
    before = found.n_faults
    good, n_brain = recording.usable_channels, recording.channels["neural"].sum()
    facts = [f"{recording.duration:.0f} s at {recording.rate:g} Hz"]
    facts.append(f"{len(good)} of {n_brain} brain channels usable")
    with found.noting():
        require_channels(recording, good)
    with found.noting():
        facts.append(f"{len(recording.events)} events, {len(recording.bad_spans)} bad segments")
        found.add(*(f"{recording.name}: {text}" for text in recording.warnings()))
    with found.noting():
        located = recording.positions.dropna().index.intersection(good)
        facts.append(f"{len(located)} positions")
    found.lines.append("  " + ", ".join(facts))
    signal_is_fine = found.n_faults == before
    if any(study.uses_speech(analysis) for analysis in analyses):
        found.lines.append("  " + _check_speech(found, study, recording))
    speech_is_fine = found.n_faults == before

    for analysis in analyses:
        before = found.n_faults
        with found.noting():
            if good and study.analyses[analysis].band_power:
                method, band = study.section(analysis).features, study.config.band_power.band
                require_features(recording, good, method, band, study.config.cleaning)
            if good:
                study.analyses[analysis].check(study, recording, good)
        inputs_are_fine = speech_is_fine if study.uses_speech(analysis) else signal_is_fine
        reason = study.skip_reason(analysis, recording.source.subject)
        state = "can run" if inputs_are_fine and found.n_faults == before else "blocked"
        found.lines.append(f"  {analysis}: {f'skipped. {reason}' if reason else state}")


def _check_speech(found: Readiness, study: Study, recording: Recording) -> str:
    speech, source = study.config.speech, recording.source
    audio, clock, transcript, facts = None, None, None, []
    with found.noting():
        audio = open_audio(recording, speech)
        facts.append(f"audio of {audio.duration:.0f} s" if audio else "no audio")
    with found.noting():
        path = source.find(speech.words)
        transcript = read_transcript(path, speech) if path else None
        facts.append(f"{len(transcript.words)} words" if transcript else "no transcript")
    for name in filter(None, [speech.envelope_channel, speech.sync.channel]):
        with found.noting():
            recording.indices([name])
    for pattern in filter(
        None, [speech.script, speech.automatic_words, speech.phones] if transcript else []
    ):
        with found.noting():
            read_text(source.find(pattern) or source.fill(pattern))
    with found.noting():
        if audio and speech.sync.channel and not audio.recorded:
            facts.append(f"to be matched with channel {speech.sync.channel}")
        elif audio or transcript:
            sound, clock, method = stated_clocks(recording, audio, speech)
            facts.append(f"starting at {(sound if audio else clock).offset:g} s ({method})")
            found.add(*[ASSUMED] * (method == "assumed"))
            if audio:
                check_overlap(recording, audio, sound)
    with found.noting():
        if transcript and words_are_on_recording_clock(source, speech):
            check_transcript_fits(transcript, Clock(), recording.duration, None)
        elif transcript:
            length = audio.duration if audio else None
            check_transcript_fits(transcript, clock, recording.duration, length)
    return ", ".join(facts) or "speech cannot be read"
