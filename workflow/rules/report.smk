# The HTML report: an overview, and a page per subject.

from ieeg_speech.plan import publishing


rule report_index:
    """The overview and every page behind it. One job draws them, to load its libraries once."""
    input:
        tables=per_job(publishing.report_tables),
        description=f"{RESULTS}/dataset_description.json",
    output:
        index=report(f"{REPORTS}/index.html", caption="../report/page.rst", category="Report"),
        pages=[
            report(f"{REPORTS}/{page}.html", caption="../report/page.rst", category="Report")
            for page in publishing.foreseen_pages(STUDY)
        ],
        summary=f"{WORK}/summary.json",
    log:
        f"{LOGS}/report/index.log",
    conda:
        environment("report")
    threads: 2
    resources:
        **growing(mem_mb=(900, 5000), runtime=20),
    params:
        pages=per_job(publishing.pages),
        sections=per_job(publishing.sections),
        config=SETTINGS.without("bids_root"),
        code=code("report_index"),
    script:
        "../scripts/report_index.py"
