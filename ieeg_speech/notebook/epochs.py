"""The band power of a finished run of the workflow, as MNE Epochs around the words."""

from pathlib import Path

import mne
import numpy as np

from ieeg_speech.errors import InputError
from ieeg_speech.store.files import PathLike
from ieeg_speech.store.signal import Signal, load_pooled
from ieeg_speech.store.tables import read_table


def load_epochs(
    results_dir: PathLike,
    subject: str,
    *,
    tmin: float = -0.5,
    tmax: float = 1.0,
    features: str = "stft",
    task: str | None = None,
) -> mne.Epochs:
    """An epoch around every word's onset, stop words too, for an analysis of your own.

    The metadata are the rows of words.tsv, with the columns of the transcript and of events.tsv.
    Nothing is z-scored, clipped at `band_power.clip_sd` or baseline-corrected. Words whose window
    is masked or leaves their run are dropped, as `drop_log` shows.

    Args:
        tmin, tmax: Seconds from word onset.
        features: Those that an analysis of the run has used: stft, hilbert, morlet or none.
        task: Only this task's runs. By default, all that have words and these features.
    """
    table, label = Path(results_dir, "tables", "words.tsv"), str(subject).removeprefix("sub-")
    if not table.is_file():
        raise InputError(table, "this file is missing.", "run the workflow on a study with words.")
    words = read_table(table)
    if label not in set(words["subject"]):
        fix = f"choose one of {words['subject'].unique().tolist()}."
        raise InputError(table, f"it has no words of the subject {label!r}.", fix)
    folder, words = (
        Path(results_dir, "work", "features", features),
        words[words["subject"] == label],
    )
    runs = [run for run in words["recording"].unique() if not task or f"_task-{task}_" in f"{run}_"]
    if not (paths := [path for run in runs if (path := folder / f"{run}.npy").is_file()]):
        made = sorted(path.name for path in folder.parent.glob("*"))
        fix = f"check `task`, and choose `features` among those that the workflow made: {made}."
        raise InputError(folder, f"it has none of the runs {runs}.", fix)

    signal = load_pooled(paths)
    starts = {run: span.start for run, span in signal.spans().items()}
    words = words[words["recording"].isin(starts) & (words["reason"] != "outside the recording")]
    samples = (words["recording"].map(starts) + words["onset"] * signal.rate).round().astype(int)
    epochs = mne.Epochs(
        _as_raw(signal),
        np.column_stack([samples, 0 * samples, 0 * samples + 1]),
        {"word": 1},
        tmin,
        tmax,
        baseline=None,
        preload=True,
        metadata=words.reset_index(drop=True),
        event_repeated="drop",
        verbose="error",
    )
    # A window that does not hold the onset can lie wholly in the next run, and cross no join.
    first = epochs.events[:, 0] + round(tmin * signal.rate)
    lies_in = np.array([*starts])[np.searchsorted([*starts.values()], first, side="right") - 1]
    return epochs.drop(lies_in != epochs.metadata["recording"].to_numpy(), "NO_DATA", "error")


def _as_raw(signal: Signal) -> mne.io.BaseRaw:
    """The runs end to end. MNE marks their joins as bad, and we the masked samples."""
    info, runs = mne.create_info(signal.names, signal.rate, "seeg"), []
    for data in signal.by_run():
        masked = ~np.isfinite(data).all(axis=0)
        starts, stops = (
            np.flatnonzero(np.diff(masked, prepend=False, append=False)).reshape(-1, 2).T
        )
        marks = mne.Annotations(starts / signal.rate, (stops - starts) / signal.rate, "BAD_masked")
        runs.append(mne.io.RawArray(np.array(data), info, verbose="error").set_annotations(marks))
    return mne.concatenate_raws(runs, verbose="error")
