# Which files and options each job of the check of the inputs needs.

from ieeg_speech.store.failures import forget_failures

SIMULATED = "SIMULATED DATA: bids/ is empty, so this is the demo. No person was recorded."


def stop_for_bad_inputs():
    from ieeg_speech.analyses.readiness import check_study

    found = check_study(STUDY, requested())
    if found.problems and workflow.execution_settings.keep_going:
        logger.warning(found.problem_list())
    elif found.problems:
        sys.exit(f"Error: {found.problem_list()}")
