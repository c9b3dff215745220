# Temporal response functions, and the feature spaces that need a job of their own.

from ieeg_speech.analyses import spaces
from ieeg_speech.analyses.trf import declaration as trf


rule word_space:
    """Surprisal, or a static or contextual vector, for the words of an analysis."""
    input:
        unpack(inputs(meaning.space_files)),
    output:
        results=f"{WORK}/spaces/{{analysis}}/{{target}}.json",
        space=f"{WORK}/spaces/{{analysis}}/{{target}}.npz",
    log:
        f"{LOGS}/spaces/{{analysis}}/{{target}}.log",
    wildcard_constraints:
        analysis="[a-z]+",
    conda:
        environment("language")
    threads: 1
    resources:
        **growing(mem_mb=2500, runtime=60),
    params:
        embeddings=per_job(meaning.resource_options),
        dimensions=SETTINGS.stimulus.dimensions,
        language=SETTINGS.language,
        code=code("word_space"),
    script:
        "../scripts/word_space.py"


rule array_space:
    """One of the user's arrays, on the clock of a subject's recordings."""
    input:
        unpack(inputs(spaces.array_files)),
    output:
        space=f"{WORK}/spaces/{{analysis}}/sub-{{subject}}/array_{{name}}.npz",
    log:
        f"{LOGS}/spaces/{{analysis}}/sub-{{subject}}/array_{{name}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=1500, runtime=(10, 5)),
    params:
        recordings=RECORDING_OPTIONS,
        stimulus=per_job(spaces.array_options),
        code=code("array_space"),
    script:
        "../scripts/array_space.py"


rule fit_trf:
    """One subject's kernels, and what each space explains beyond the others."""
    input:
        unpack(per_job(trf.files)),
    output:
        results=f"{WORK}/trf/{{subject}}.json",
    log:
        f"{LOGS}/trf/{{subject}}.log",
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=(500 + 100 * len(SETTINGS.trf.spaces), 5000), runtime=(30, 60)),
    params:
        trf=SETTINGS.trf.without("task", "features"),
        seed=SETTINGS.seed,
        code=code("fit_trf"),
    script:
        "../scripts/fit_trf.py"
