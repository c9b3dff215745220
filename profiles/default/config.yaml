# Snakemake reads this by itself. The digests under results/ decide what is rerun, and tell it
# through the files' dates. Its own notes on paths and parameters would only add needless reruns.
rerun-triggers: [mtime, code, software-env]
max-checksum-file-size: 0
rerun-incomplete: true
