from _job import job

import pandas as pd

from ieeg_speech.analyses.decoding.verdicts import with_verdicts
from ieeg_speech.store.results import load_results, note, save_results

results = with_verdicts(load_results(job.input), job.params.alpha)
if job.params.alone:
    alone = note("skipped", "Combining needs at least two subjects with a transcript.")
    results["notes"] = pd.concat([results.get("notes"), alone.assign(subject="combined")])
save_results(job.output[0], results)
