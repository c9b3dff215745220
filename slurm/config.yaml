# snakemake --profile slurm all --configfile study.yaml
executor: slurm
jobs: 100
# The most that one job may ask for, as with --set-threads decode=5.
cores: 64
local-cores: 1
latency-wait: 60
# Each retry doubles a job's memory and time.
retries: 2

# Set your account and partition. Without an account, the plugin guesses that of your last job.
# For GPUs, set `device: cuda` and `gpu_partition` in your study's config.
# default-resources:
#   slurm_account: my_lab
#   slurm_partition: cpu

# Small steps share a job: one per recording, and one for the tables and the report.
groups:
  channel_quality: recording
  features: recording
  synchronise: recording
  audio: recording
  word_table: recording
  sound_envelope: recording
  spectrogram: recording
  contamination_test: recording
  checksums: report
  cross_check: report
  describe_run: report
  verdicts: report
  report_index: report
# A shared job runs at most two of its steps side by side.
resources:
  steps: 2
set-resource-scopes:
  steps: local
