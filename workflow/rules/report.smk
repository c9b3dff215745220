# The HTML report: an index, and a page per subject.

from ieeg_speech.plan import publishing


rule report_page:
    """All that was found for one subject."""
    input:
        tables=per_job(publishing.report_tables),
    output:
        report(f"{REPORTS}/{{page}}.html", caption="../report/page.rst", category="Report"),
    log:
        f"{LOGS}/report/{{page}}.log",
    wildcard_constraints:
        page=r"(?!index\.)[^/]+",
    conda:
        environment("report")
    threads: 1
    resources:
        **growing(mem_mb=(1000, 10000), runtime=10),
    params:
        pages=per_job(publishing.pages),
        sections=per_job(publishing.sections),
        code=code("report_page"),
    script:
        "../scripts/report_page.py"


rule report_index:
    """The findings of the whole study, its methods and its provenance."""
    input:
        tables=per_job(publishing.report_tables),
        pages=lambda wildcards: [
            f"{REPORTS}/{page}.html" for page in or_exit(publishing.pages, STUDY)
        ],
        description=f"{RESULTS}/dataset_description.json",
    output:
        report(f"{REPORTS}/index.html", caption="../report/page.rst", category="Report"),
    log:
        f"{LOGS}/report/index.log",
    conda:
        environment("report")
    threads: 1
    resources:
        **growing(mem_mb=(1000, 10000), runtime=10),
    params:
        pages=per_job(publishing.pages),
        sections=per_job(publishing.sections),
        config=SETTINGS.without("bids_root"),
        code=code("report_index"),
    script:
        "../scripts/report_index.py"
