"""Helpers that several test modules share."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from ieeg_speech.config.load import merged
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.simulate import layout, writing
from ieeg_speech.store.signal import Signal
from ieeg_speech.store.tables import read_table

HOME = Path(__file__).parents[1]
REAL = Path(os.environ.get("IEEG_SPEECH_REAL_DATA", HOME.parent / "shared" / "real")).absolute()
DISTILGPT2 = Path(sys.prefix, "distilgpt2")
WHISPER = Path(sys.prefix, "whisper-tiny")
MULTILINGUAL_BERT = Path(sys.prefix, "bert-base-multilingual-cased")


@dataclass
class Run:
    """One call of the workflow in `folder`."""

    folder: Path
    code: int
    output: str

    def table(self, name):
        return read_table(self.folder / "results" / "tables" / f"{name}.tsv")

    def page(self, name="index"):
        return (self.folder / "reports" / f"{name}.html").read_text(encoding="utf-8")


def snakemake_command(folder, config, *arguments, home=HOME, cores=2):
    folder.mkdir(parents=True, exist_ok=True)
    if not isinstance(config, str):
        config = yaml.safe_dump(
            {k: str(v) if isinstance(v, Path) else v for k, v in config.items()}
        )
    (folder / "study.yaml").write_text(config, encoding="utf-8")
    start = [sys.executable, "-m", "snakemake", *(arguments or ["all"])]
    return [*start, "-s", str(home / "Snakefile"), f"-c{cores}", "--configfile", "study.yaml"]


def run_workflow(folder, config, *arguments, succeeds=True, **options):
    """Run Snakemake as a user would, with `config` as their file."""
    command = snakemake_command(folder, config, *arguments, **options)
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    run = Run(folder, done.returncode, done.stdout + done.stderr)
    assert (run.code == 0) == succeeds, run.output[-6000:]
    return run


def copy_checkout(home):
    for name in ("ieeg_speech", "workflow", "envs", "examples", "profiles"):
        shutil.copytree(HOME / name, home / name)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(HOME / name, home)


def example_config(name, **changes):
    return merged(yaml.safe_load((HOME / "examples" / f"{name}.yaml").read_text()), changes)


def make_recording(root, microvolts, rate, names=None, events=None, run=1, subject="01", **columns):
    """Write (channels, samples) as a BIDS recording of the task `test`, and open it."""
    names = names or writing.shaft_names(len(microvolts))
    channels = pd.DataFrame({"name": names, "type": "SEEG"} | columns)
    path = layout.recording_path(root, subject, "test", run)
    writing.write_recording(path, np.asarray(microvolts), rate, channels, events)
    return Recording(path)


def as_signal(data, rate=100.0, runs=None):
    data = np.atleast_2d(data).astype(np.float32)
    names = [f"C{k}" for k in range(len(data))]
    return Signal(data, rate, names, runs or {"run": data.shape[1]})


def smooth_noise(rng, shape, memory=0.9):
    """Unit-variance AR(1) noise along the last axis."""
    from scipy.signal import lfilter

    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=shape))


def needs(present, what):
    """Skip for want of something that CI installs. In CI, its absence is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@contextmanager
def serving(content):
    """A server on loopback. Gives its address and the list of paths that it was asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(404 if "gone" in self.path else 200)
            self.send_header("Content-Length", len(content))
            self.send_header("Content-Type", "text/html" if "login" in self.path else "text/plain")
            self.end_headers()
            self.wfile.write(content[:50] if "cut" in self.path else content)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.02,)).start()
        try:
            yield f"http://127.0.0.1:{running.server_port}", asked
        finally:
            running.shutdown()
