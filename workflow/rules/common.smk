# The validated config, the study, and the helpers that all rules share.

import os
import re
import sys
from pathlib import Path

import yaml

HOME = Path(str(workflow.current_basedir)).parents[1]
if (HOME / "ieeg_speech").is_dir():
    sys.path.insert(0, str(HOME))
sys.path.append(str(HOME / "workflow" / "wiring"))

from library_code import PACKAGE, fingerprint, library_files
from planning import plan_study

from ieeg_speech.errors import InputError
from ieeg_speech.simulate.layout import stand_in_paths

# These are published for every study, whatever `analyses` says.
BASIC_STAGES = ["recordings", "words", "meaning", "contamination", "provenance"]
# Each stage's wiring adds its name here, with a function that lists its jobs' results.
STAGES = {}

try:
    STUDY, FAILED = plan_study(
        config, workflow.config_settings.overwrite_config, workflow.configfiles, HOME
    )
    STUDY.require_outputs_elsewhere()
    SETTINGS = STUDY.config
except InputError as error:
    sys.exit(f"Error: {error}")

RESULTS = Path(SETTINGS.results_dir).as_posix()
REPORTS = Path(SETTINGS.reports_dir).as_posix()
WORK = f"{RESULTS}/work"
LOGS = f"{RESULTS}/logs"
STAND_INS = stand_in_paths(Path(RESULTS)) if STUDY.planned else {}
RECORDING_OPTIONS = STUDY.recording_settings.without()
AUDIO_OPTIONS = SETTINGS.speech.only("audio", "audio_channel")


wildcard_constraints:
    subject="[^/]+",
    recording="sub-[^/]+",
    member="[^/]+",
    features="[a-z]+",
    input="[a-z_]+",
    model="[a-z0-9_]+",
    target="[a-z_]+",
    protocol="strict|paper",


def targets():
    """What the user asked for. Snakemake knows it only once the Snakefile has been read."""
    return set(workflow.dag_settings.targets) if workflow.dag_settings else set()


def requested():
    """The analyses of this run. An unclear task stops it here, without a traceback."""
    analyses = SETTINGS.requested(targets())
    try:
        for analysis in analyses:
            STUDY.recordings(analysis)
    except InputError as error:
        sys.exit(f"Error: {error}")
    return analyses


def code(script):
    """A fingerprint of the library files that a script uses, so that an edit re-runs the rule."""
    return fingerprint(library_files(HOME / "workflow" / "scripts" / f"{script}.py"))


def environment(name):
    return str(HOME / "envs" / f"{name}.yaml")


def growing(base, per_input_gb=0):
    """A resource that follows the size of the job's input, and doubles with each retry."""

    def amount(wildcards, input, attempt):
        # Within a group of jobs, the inputs of the later ones do not exist yet.
        size = sum(os.path.getsize(path) for path in input if per_input_gb and os.path.exists(path))
        return round((base + per_input_gb * size / 1e9) * 2 ** (attempt - 1))

    return amount


def source_of(wildcards):
    return STUDY.sources[wildcards.recording]


def source_files(source):
    """A recording's header first, then its data and sidecars."""
    return [str(path) for path in [source.path, *([] if STUDY.planned else source.files())]]


def recording_files(wildcards):
    return source_files(source_of(wildcards))


def speech_file(source, pattern):
    """The file that a `speech` pattern names, as a list that is empty if there is none."""
    path = STUDY.find(source, pattern)
    return [str(path)] if path and (STUDY.planned or path.exists()) else []


def audio_files(source):
    if SETTINGS.speech.audio == "stim_file":
        sounds = re.compile(r"(?i)\.(wav|flac|ogg|mp3)")
        return [
            str(path) for path in (STUDY.root / "stimuli").rglob("*") if sounds.match(path.suffix)
        ]
    return speech_file(source, SETTINGS.speech.audio)


def per_recording(pattern, sources):
    """`pattern` under the work folder, with {recording} filled in for each source."""
    return [f"{WORK}/{pattern.replace('{recording}', source.stem)}" for source in sources]


def runs_of(analysis, subject):
    return STUDY.recordings(analysis)[subject]


def features_of(analysis, subject):
    method = STUDY.section(analysis).features
    return per_recording(f"features/{method}/{{recording}}.npy", runs_of(analysis, subject))


def clip_for(analysis):
    """`features: none` promises the stored channels as they are."""
    return None if STUDY.section(analysis).features == "none" else SETTINGS.band_power.clip_sd


def table_descriptions(stage):
    """{table: {column: description}} from workflow/tables, with the stage's table of notes."""
    folder = HOME / "workflow" / "tables"
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    shared, own = (
        yaml.load((folder / f"{name}.yaml").read_text(encoding="utf-8"), loader)
        for name in ("shared", stage)
    )
    return {
        table: {name: text or shared["columns"][name] for name, text in columns.items()}
        for table, columns in (own | {f"{stage}_notes": shared["notes"]}).items()
    }
