# Look at the inputs before any heavy work, and say where the report is afterwards.


include: "../wiring/check.smk"


onstart:
    if STUDY.planned:
        logger.warning(SIMULATED)
    elif "check" not in targets():
        stop_for_bad_inputs()


onsuccess:
    if targets() <= {"all"}:
        if not SETTINGS.skip_failed:
            forget_failures(Path(LOGS))
        marked = " (simulated data)" if STUDY.planned else ""
        print(
            f"The report{marked} is at {Path(REPORTS, 'index.html').resolve()}", file=sys.stderr
        )


onerror:
    if any(Path(LOGS).rglob("*.failed")):
        logger.warning(
            "For a report on the other subjects, run again with --config skip_failed=true"
        )


rule check:
    """List what each recording has, which analyses can run, and every problem."""
    input:
        demo=[str(path) for path in [*STUDY.planned, *STAND_INS.values()]],
    log:
        f"{LOGS}/check.log",
    localrule: True
    conda:
        environment("signals")
    threads: 1
    resources:
        mem_mb=growing(600),
        runtime=growing(10),
    params:
        config=SETTINGS.without(),
        planned=[str(path) for path in STUDY.planned],
        code=code("check"),
    script:
        "../scripts/check.py"
