# Look at the inputs before any heavy work.

from functools import cache

from ieeg_speech import warm


@cache
def require_sound_inputs():
    if STUDY.dataset.planned:
        logger.warning(
            "SIMULATED DATA: bids/ is empty, so this is the demo. No person was recorded."
        )
    elif "check" not in TARGETS:
        from ieeg_speech.plan.readiness import check_study

        found = check_study(STUDY)
        if found.problems and workflow.execution_settings.keep_going:
            logger.warning(found.problem_list())
        elif found.problems:
            sys.exit(found.problem_list("Error: "))


onstart:
    require_sound_inputs()
    OUTCOME.watch_for_signals()
    # The fork server is for jobs that run on this machine, with this Python.
    is_local = workflow.local_exec and not workflow.deployment_settings.deployment_method
    if SETTINGS.fork_server and is_local:
        warm.start()


rule check:
    """List what each recording has, which analyses can run, and every problem."""
    input:
        demo=[str(path) for path in [*STUDY.dataset.planned, *meaning.stand_ins(STUDY).values()]],
    log:
        f"{LOGS}/check.log",
    localrule: True
    conda:
        environment("signals")
    threads: 1
    resources:
        **growing(mem_mb=600, runtime=10),
    params:
        config=SETTINGS.without(),
        planned=[str(path) for path in STUDY.dataset.planned],
        code=code("check"),
    script:
        "../scripts/check.py"
