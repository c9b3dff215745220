# The HTML report: an index, and a page per subject.


include: "../wiring/report.smk"


rule report_page:
    """All that was found for one subject."""
    input:
        tables=report_tables,
    output:
        report(f"{REPORTS}/{{page}}.html", caption="../report/page.rst", category="Report"),
    log:
        f"{LOGS}/report/{{page}}.log",
    wildcard_constraints:
        page="sub-[^/]+|combined|meaning",
    conda:
        environment("report")
    threads: 1
    resources:
        mem_mb=growing(1000, 10000),
        runtime=growing(10),
    params:
        pages=report_pages,
        code=code("report_page"),
    script:
        "../scripts/report_page.py"


rule report_index:
    """The findings of the whole study, its methods and its provenance."""
    input:
        tables=report_tables,
        pages=lambda wildcards: [f"{REPORTS}/{page}.html" for page in report_pages(wildcards)],
        description=f"{RESULTS}/dataset_description.json",
    output:
        report(f"{REPORTS}/index.html", caption="../report/page.rst", category="Report"),
    log:
        f"{LOGS}/report/index.log",
    conda:
        environment("report")
    threads: 1
    resources:
        mem_mb=growing(1000, 10000),
        runtime=growing(10),
    params:
        pages=report_pages,
        config=SETTINGS.without(),
        code=code("report_index"),
    script:
        "../scripts/report_index.py"
