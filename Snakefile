# ieeg-speech: from raw BIDS intracranial EEG and speech to a report.

from snakemake.utils import min_version

min_version("9.0")


configfile: f"{workflow.current_basedir}/config.yaml"


include: "workflow/rules/common.smk"


for analysis in STUDY.analyses:

    include: f"workflow/rules/{analysis}.smk"


include: "workflow/rules/demo.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/console.smk"
include: "workflow/rules/start.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        rules.report_index.output,
