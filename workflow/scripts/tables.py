from _job import job

import pandas as pd

from ieeg_speech.store.results import load_results
from ieeg_speech.store.tables import write_table

results = load_results(job.input.results)
planned = pd.DataFrame(job.params.notes, columns=["subject", "level", "text"])
notes = pd.concat([planned, results.get("notes")])

for path, (name, columns) in zip(job.output, job.params.tables.items(), strict=True):
    if name.endswith("_notes"):
        table = notes.reindex(columns=list(columns)).drop_duplicates()
    else:
        # A job's wildcards label all its tables, also those that have no use for them.
        table = results.get(name, pd.DataFrame())
        table = table.drop(
            columns=list({"input", "model", "analysis", "target"} - set(columns)), errors="ignore"
        )
    write_table(path, table, columns)
