from pathlib import Path

from _job import job, saving

from ieeg_speech.analyses.provenance.facts import checksums

with saving() as results:
    results["input_files"] = checksums(map(Path, job.input.files), Path(job.params.root))
