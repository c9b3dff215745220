from _job import job, saving

from ieeg_speech.analyses.transfer.verdicts import with_verdicts
from ieeg_speech.errors import NotApplicable
from ieeg_speech.store.results import load_results

with saving() as results:
    if not job.input:
        raise NotApplicable("Transfer needs at least two subjects with a transcript.")
    results |= load_results(job.input)
    if "transfer" in results:
        results["transfer"] = with_verdicts(results["transfer"], job.params.alpha)
