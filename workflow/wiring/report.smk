# Which files and options each job of the report needs.


def report_tables(wildcards):
    stages = [stage for stage in STAGES if stage in BASIC_STAGES + requested()]
    return [path for stage in stages for path in table_files(stage)]


def report_pages(wildcards):
    subjects = dict.fromkeys(source.subject for source in STUDY.sources_of(requested()))
    combined = "decoding" in requested() and "combined" in decoding_groups()
    return (
        [f"sub-{subject}" for subject in subjects]
        + ["combined"] * combined
        + ["meaning"] * bool(semantic_targets())
    )
