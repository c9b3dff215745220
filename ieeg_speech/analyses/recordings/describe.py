"""One recording and its channels, as the report shows them."""

import pandas as pd

from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.inputs.accounts import accounts
from ieeg_speech.inputs.ledger import Account, entries
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.quality import channel_quality, wrong_hum
from ieeg_speech.signals.reference import chosen_reference
from ieeg_speech.store.results import Results, note, stacked


def describe_recording(
    recording: Recording, cleaning: CleaningSettings, band: tuple[float, float]
) -> Results:
    quality = channel_quality(recording, cleaning, band)
    n_good, warnings = int(quality["good"].sum()), recording.warnings()
    if cleaning.notch and (heard := wrong_hum(quality, recording.line_frequency)):
        warnings.append(
            f"The hum is at {heard:g} Hz, not at the stated {recording.line_frequency:g} Hz, so "
            f"the notch misses it. Set recordings.line_frequency: {heard:g}."
        )
    summary = {
        "task": recording.source.task,
        "duration": recording.duration,
        "rate": recording.rate,
        "line_frequency": recording.line_frequency,
        "n_channels": len(quality),
        "n_good": n_good,
        "n_bad_segments": len(recording.bad_spans),
        "n_pauses": len(recording.pauses),
        "reference": chosen_reference(cleaning.reference, recording.n_contacts, n_good),
    }
    judged = quality.set_index("channel")["reason"][recording.usable_channels].fillna("")
    account = Account(recording.name, "channel", len(judged), "quality")
    fix = "Look at the table `channels`. If they are rightly left out, mark them as bad."
    account.drop_each(judged, dict.fromkeys(judged, fix), named=True)
    described = {
        "channels": quality.join(recording.positions, on="channel"),
        "recordings": pd.DataFrame([summary]),
        "notes": note("warning", *(f"{recording.name}: {text}" for text in warnings)),
    }
    return stacked([described, entries(*accounts(recording), account)])
