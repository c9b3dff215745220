from pathlib import Path

from _job import job, saving

from ieeg_speech.analyses.provenance.facts import checksums
from ieeg_speech.store.digests import Digests

files = zip(map(Path, job.input.files), job.params.names, strict=True)
with saving() as results:
    results["input_files"] = checksums(files, Digests(Path(job.params.code["results"])))
