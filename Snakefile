# ieeg-speech: from raw BIDS intracranial EEG and speech to a report.

from snakemake.utils import min_version

min_version("9.0")


configfile: f"{workflow.current_basedir}/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/demo.smk"
include: "workflow/rules/signals.smk"
include: "workflow/rules/speech.smk"
include: "workflow/rules/envelope.smk"
include: "workflow/rules/compression.smk"
include: "workflow/rules/decoding.smk"
include: "workflow/rules/meaning.smk"
include: "workflow/rules/trust.smk"
include: "workflow/rules/keywords.smk"
include: "workflow/rules/reconstruction.smk"
include: "workflow/rules/forecast.smk"
include: "workflow/rules/provenance.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/check.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        rules.report_index.output,
