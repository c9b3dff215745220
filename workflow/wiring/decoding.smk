# Which files and options each job of decoding needs.

FOLD_OPTIONS = ["folds", "gap_seconds", "windows", "min_words"]


def members(subject):
    return STUDY.subjects("decoding") if subject == "combined" else [subject]


def decoding_groups():
    subjects = STUDY.subjects("decoding")
    return subjects + ["combined"] * (SETTINGS.decoding.combined and len(subjects) > 1)


def target_file(target):
    return [] if target in ("syllables", "word") else [f"{WORK}/targets/{target}.npz"]


def unit_inputs(wildcards):
    files = {"features": features_of("decoding", wildcards.member)}
    if wildcards.protocol == "strict":
        files["words"] = words_of("decoding", members(wildcards.subject))
    return files


def decoder_inputs(wildcards):
    group, signals = members(wildcards.subject), []
    for member in group:
        # `paper` compresses once, on all data, so one subject's units also serve `combined`.
        owner = wildcards.subject if wildcards.protocol == "strict" else member
        units = f"{WORK}/units/{wildcards.protocol}/{owner}/{member}/{wildcards.input}.npy"
        signals += features_of("decoding", member) if wildcards.input == "channels" else [units]
    return stimulus_files(group) | {"signals": signals, "target": target_file(wildcards.target)}


def decoder_options(wildcards):
    network = "cnn" if wildcards.model == "cnn" else "recurrent"
    own = ["linear_bin_seconds"] + ["network_bin_seconds", network] * (wildcards.model != "linear")
    return SETTINGS.decoding.only(*FOLD_OPTIONS, "n_shifts", *own)


def decoder_results(wildcards):
    decoding = SETTINGS.decoding
    return [
        f"{WORK}/decoding/{protocol}/{subject}/{signal}/{target}/{model}.json"
        for protocol in decoding.protocols
        for subject in decoding_groups()
        for target in decoding.targets
        for signal in decoding.inputs
        for model in dict.fromkeys(["linear"] * (protocol == "strict") + decoding.models)
    ]


STAGES["decoding"] = lambda: [f"{WORK}/decoding/verdicts.json"]
