# Does a decoder that is trained on other patients help a new one?

from ieeg_speech.analyses.transfer import declaration as transfer


rule leave_one_patient_out:
    """Each patient's decoder with and without the others' help, and its control."""
    input:
        unpack(inputs(transfer.files)),
    output:
        results=f"{WORK}/transfer/targets/{{target}}.json",
    log:
        f"{LOGS}/transfer/targets/{{target}}.log",
    conda:
        environment("learning")
    threads: 1
    resources:
        **growing(mem_mb=(400, 6000), runtime=(30, 600)),
    params:
        decoding=SETTINGS.decoding.only(*decoding.LINEAR_OPTIONS),
        transfer=SETTINGS.transfer.without("targets", "alpha"),
        worth_controlling=max(SETTINGS.transfer.alpha, 0.05),
        clip_sd=STUDY.clip_sd("decoding"),
        seed=SETTINGS.seed,
        code=code("leave_one_patient_out"),
    script:
        "../scripts/leave_one_patient_out.py"


rule transfer_verdicts:
    """Correct over patients and targets."""
    input:
        inputs(transfer.target_results),
    output:
        results=f"{WORK}/transfer/verdicts.json",
    log:
        f"{LOGS}/transfer/verdicts.log",
    conda:
        environment("base")
    threads: 1
    resources:
        **growing(mem_mb=200, runtime=10),
    params:
        alpha=SETTINGS.transfer.alpha,
        code=code("transfer_verdicts"),
    script:
        "../scripts/transfer_verdicts.py"
