_KEY = {
    "analysis": "The analysis whose results are summarised.",
    "target": "Its contrast, feature space or target.",
    "region": "A region in both hemispheres, or `all` for every channel that the analysis used.",
    "measure": "What `effect` measures. Chance alone lifts none of these above zero.",
}

TABLES = {
    "cohort": {
        **_KEY,
        "n_subjects": "Patients who were tested there.",
        "n_found": "Those with a significant channel there, or a result that passed its controls.",
        "n_confounded": "Those whose result beat chance but not its controls. They are not found.",
        "effect": "The mean over all n_subjects, found or not, each with the same weight.",
        "ci_low": "Lower end of its 95% t interval. Missing under cohort.min_subjects.",
        "ci_high": "Upper end of that interval.",
        "prevalence": "The share of such patients in whom a true effect would be found.",
        "prevalence_low": "Lower end of its 95% interval.",
        "prevalence_high": "Upper end of that interval.",
        "false_rate": "The share of false findings that p and prevalence allow for.",
        "p_uncorrected": "The chance of n_found or more if at most one patient had the effect.",
        "p": "The same by Holm's method over the tested regions. `all` is a test of its own.",
        "significant": "Whether p is below cohort.alpha: the effect recurs across patients.",
    },
    "cohort_subjects": {
        **_KEY,
        "subject": "The subject's label without `sub-`.",
        "effect": "The mean over the patient's channels there, or over their decoders.",
        "found": "Whether any of those passed the patient's own corrected test and controls.",
        "confounded": "Whether none did, but one beat chance.",
    },
}
