from _job import job, saving

import numpy as np
import pandas as pd

from ieeg_speech.store.signal import load_pooled

with saving() as results:
    features = load_pooled(job.input.features)
    heights = np.nanquantile(features.data, job.params.quantile, axis=1)
    results["toy"] = pd.DataFrame({"channel": features.names, "height": heights})
