# Which files and options each job of contamination, timing and sensitivity needs.


def subject_inputs(wildcards):
    return stimulus_files([wildcards.subject]) | {
        "signals": features_of("decoding", wildcards.subject),
        "target": target_file(wildcards.target),
    }


def per_subject_and_target(folder, targets):
    subjects = STUDY.subjects("decoding")
    return [
        f"{WORK}/{folder}/{subject}/{target}.json" for subject in subjects for target in targets
    ]


def contamination_results():
    sources = [s for s in speech_sources(requested()) if STUDY.has_audio(s) and is_raw(s)]
    return per_recording("contamination/{recording}.json", sources * SETTINGS.contamination.enabled)


def timing_results():
    encoding = per_subject_and_target("encoding", SETTINGS.encoded_embedding())
    return per_subject_and_target("timing", SETTINGS.decoding.targets) + encoding


STAGES["contamination"] = contamination_results
STAGES["timing"] = timing_results
STAGES["sensitivity"] = lambda: per_subject_and_target(
    "sensitivity", SETTINGS.targets_of(["sensitivity"])
)
