from _job import job, saving

import pandas as pd

from ieeg_speech.analyses.responses.analysis import measure_responses
from ieeg_speech.analyses.responses.events import choose_events, listed_events
from ieeg_speech.analyses.responses.settings import ResponseSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

settings = ResponseSettings(**job.params.responses)
recordings = (Recording(path, job.params.recordings) for path in job.input.headers)
listed = [listed_events(recording, settings, job.params.sync_event) for recording in recordings]
words = load_results(job.input.words).get("words")

with saving() as results:
    events, kind = choose_events(pd.concat(listed or [pd.DataFrame()]), words, settings)
    results |= measure_responses(load_pooled(job.input.features), events, settings, job.params.seed)
    if "responses" in results:
        results["responses"]["events"] = kind
