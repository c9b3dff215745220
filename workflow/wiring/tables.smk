# Which files and options each job of the published tables needs.


def stage_results(stage):
    requested()
    return STAGES[stage]()


def planned_notes(stage):
    """What is known before any job runs: who is skipped, and why."""
    if stage == "recordings":
        return [
            (subject, "warning", f"Left out after a failure: {why}")
            for subject, why in FAILED.items()
        ]
    if stage not in requested():
        return []
    reasons = {subject: STUDY.skip_reason(stage, subject) for subject in STUDY.recordings(stage)}
    return [(subject, "skipped", reason) for subject, reason in reasons.items() if reason]


TABLES = {stage: table_descriptions(stage) for stage in STAGES}


def table_files(stage):
    return [f"{RESULTS}/tables/{table}.tsv" for table in TABLES[stage]]
