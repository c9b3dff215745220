"""Build each file in envs/ as a virtual environment, and run every rule in its own.

`make test-envs`. A brief study runs with `--sdm conda`, and bin/conda stands in for conda. The
environments stay in .venv-envs/.
"""

import os
import re
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from support import HOME, run_workflow, serving

from ieeg_speech.config.load import merged
from ieeg_speech.plan.analyses import ANALYSES
from ieeg_speech.simulate.layout import stand_in_paths
from ieeg_speech.simulate.reading import Reader, simulate_reading

IN_CONDA = ["--sdm=conda", f"--conda-prefix={HOME / '.venv-envs'}", "--keep-going"]
BRIEFLY = {"training": {"epochs": 1}}
OTHER_TASKS = {
    "analyses": ["keywords", "reconstruction"],
    "keywords": {"by_region": True},
    "reconstruction": {"models": ["linear", "compact"], "compact": BRIEFLY, "by_region": True},
}
READING = {
    "bids_root": "data",
    "analyses": [
        name
        for name, analysis in ANALYSES.items()
        if analysis.runs != "always" and name not in OTHER_TASKS["analyses"]
    ],
    "speech": {"sync": {"event": "audio_start"}},
    "stimulus": {"arrays": {"own": {"file": "{stem}.npy", "rate": 20}}},
    "embeddings": {"compression": {"dimensions": 4, **BRIEFLY}},
    "envelope": {"regions": ["left"]},
    "compression": {"models": ["ae"], "units": 2, **BRIEFLY},
    "trf": {"spaces": ["static", "array_own"]},
    "decoding": {"inputs": ["pca"], "models": ["linear"], "by_region": True, "folds": 2},
    "sensitivity": {"targets": ["syllables"], "effects": [0, 1], "repeats": 2},
    "forecast": {"models": ["linear", "dense"], **BRIEFLY},
}
OF_MEANING = ["static_clusters", "contextual_compressed", "wordnet_clusters"]


def run_everything(folder):
    """The demo's other tasks, and then three readers with the demo's stand-ins."""
    run_workflow(folder / "demo", OTHER_TASKS, "all", "simulate_stand_ins", *IN_CONDA)
    stand_ins = stand_in_paths(folder / "demo" / "results" / "demo")
    readers = dict.fromkeys(["01", "02", "03"], Reader(4, followers={1: (0.1, 1)}))
    simulate_reading(folder / "data", readers, n_runs=1, words_per_run=300, rate=512.0)
    for sound in folder.glob("data/**/*.wav"):
        noise = np.random.default_rng(0).normal(size=round(20 * soundfile.info(sound).duration))
        np.save(folder / "data" / sound.stem, noise)
    with serving(stand_ins["static"].read_bytes()) as (address, _):
        resources = {kind: str(path) for kind, path in stand_ins.items()}
        config = merged(READING, {"embeddings": resources | {"static": f"{address}/static.txt"}})
        run_workflow(folder, config, "all", "check", *IN_CONDA)
        one = {"subjects": ["01"], "decoding": {"targets": OF_MEANING, "by_region": False}}
        run_workflow(folder, merged(config, one), "timing", "meaning", *IN_CONDA)


def main(folder):
    tools, record = Path(__file__).parent / "bin", folder / "rules.txt"
    os.environ.update(PATH=f"{tools}:{os.environ['PATH']}", RULES_THAT_RAN=str(record))
    os.environ.update(HF_HUB_OFFLINE="1", no_proxy="127.0.0.1")
    run_everything(folder)
    names = {path.read_text(): path.stem for path in HOME.glob("envs/*.yaml")}
    lines = (line.split(maxsplit=1) for line in record.read_text().splitlines())
    ran = {(rule, names[Path(f"{prefix}.yaml").read_text()]) for rule, prefix in lines}
    rules = "".join(path.read_text() for path in HOME.glob("workflow/rules/*.smk"))
    declared = set(
        re.findall(r'rule (\w+):(?:(?!\n *rule\b).)*environment\("(\w+)"', rules, re.DOTALL)
    )
    assert declared <= ran, f"These did not run: {sorted(declared - ran)}"
    print(f"All {len(declared)} rules ran, each in its own of {len(names)} environments.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
