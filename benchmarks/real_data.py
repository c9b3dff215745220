"""The example configs on public recordings, against SciPy's correlations and a plain ridge."""

from timing import HOME, REAL, report, snakemake  # isort: skip

import tempfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.linear_model import RidgeCV

from ieeg_speech.api import read_table

RATE, LAGS = 64, 27  # 0 to 400 ms


def table_of(example: str, dataset: str, analysis: str) -> pd.DataFrame:
    config = (HOME / "examples" / f"{example}.yaml").read_text()
    with tempfile.TemporaryDirectory() as folder:
        options = f"bids_root={REAL / dataset}", f"analyses=[{analysis}]"
        snakemake(Path(folder), config, "--config", *options)
        return read_table(Path(folder, "results", "tables", f"{analysis}.tsv"))


def plain_ridge(subject: str) -> float:
    """Envelope r on the last 15 s of each 50 s run, after training on the first 33 s."""
    paths = sorted(REAL.glob(f"eeg-envelope/sub-{subject}/*/*.vhdr"))
    runs = [mne.io.read_raw(path, verbose="error") for path in paths]
    envelope = np.stack([run.get_data("ENV")[0] for run in runs])
    eeg = np.stack([run.drop_channels("ENV").get_data().T for run in runs])
    training, test = slice(33 * RATE), slice(35 * RATE, None)
    eeg = np.pad(eeg / eeg[:, training].std(axis=(0, 1)), ((0, 0), (0, LAGS - 1), (0, 0)))
    lagged = sliding_window_view(eeg, LAGS, axis=1)

    def rows(part: slice) -> np.ndarray:
        return lagged[:, part].reshape(-1, eeg.shape[2] * LAGS)

    ridge = RidgeCV(np.logspace(2, 7, 11)).fit(rows(training), envelope[:, training].ravel())
    return float(np.corrcoef(ridge.predict(rows(test)), envelope[:, test].ravel())[0, 1])


for name in ("eeg-envelope", "ecog-grip-power"):
    expected = pd.read_csv(REAL / f"{name}.expected.tsv", sep="\t", dtype={"subject": str})
    both = expected.merge(table_of(name, name, "envelope"), "left", ["subject", "channel"])
    same_lag = (both["lag_ms_x"] == both["lag_ms_y"]).sum()
    report(
        f"{name}, same lag in {same_lag} of {len(both)} channels, largest difference in rho",
        (both["rho_x"] - both["rho_y"]).abs().max(skipna=False),
        0.005,
        unit="",
        most=True,
    )

scores = table_of("eeg-envelope-reconstruction", "eeg-envelope", "reconstruction")
for row in scores.query("metric == 'r'").itertuples():
    print(
        f"Envelope from the EEG of sub-{row.subject}: r = {row.score:.3f}, p = {row.p:.3f}; "
        f"plain ridge r = {plain_ridge(row.subject):.3f}"
    )
