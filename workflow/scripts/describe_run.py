from pathlib import Path

from _job import job, saving

import pandas as pd
import yaml

from ieeg_speech import __version__
from ieeg_speech.analyses.provenance.facts import commit_of, write_derivative_description
from ieeg_speech.inputs.text import read_json_object
from ieeg_speech.simulate.layout import is_simulated
from ieeg_speech.store.files import write_text

config = {"bids_root": job.params.root} | job.params.config
source_file = Path(config["bids_root"]) / "dataset_description.json"
source = read_json_object(source_file) if source_file.exists() else {}
facts = {
    "ieeg-speech": __version__,
    "commit": commit_of(Path(job.params.home)),
    "seed": str(config["seed"]),
    "data": "simulated" if is_simulated(source) else "recorded",
    **job.params.versions,
}
write_text(job.output.config, yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
write_derivative_description(job.output.description, source, __version__)
with saving() as results:
    results["provenance"] = pd.DataFrame(list(facts.items()), columns=["item", "value"]).dropna()
