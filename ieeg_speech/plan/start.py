"""From Snakemake's config to a study: the user's dataset, or the demo while there is none."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ieeg_speech import __version__
from ieeg_speech.analyses.anatomy.settings import AnatomySettings
from ieeg_speech.analyses.study import Study
from ieeg_speech.config.load import merged, parse_yaml, respelled
from ieeg_speech.inputs.dataset import Dataset, is_empty
from ieeg_speech.inputs.text import MAX_CONFIG_BYTES, read_text
from ieeg_speech.plan.analyses import ANALYSES
from ieeg_speech.plan.schema import validate
from ieeg_speech.simulate.demo import demo_files
from ieeg_speech.simulate.layout import stand_in_paths
from ieeg_speech.store.failures import failed_subjects


def open_study(config: Mapping[str, Any], planned: Iterable[Path] = ()) -> Study:
    return _study(Dataset(validate(config), planned))


def plan_study(
    config: Mapping[str, Any],
    overrides: Mapping[str, Any],
    files: Sequence[Path],
    home: Path,
    targets: Collection[str],
) -> Study:
    """The study of a run of the workflow.

    Args:
        overrides: What `--configfile` and `--config` changed.
        files: The config files that Snakemake read.
        home: The folder of the Snakefile.
        targets: What the user asked for. It may be filled in later.
    """
    for path in files:
        spelled = _read(Path(path))
        config, overrides = respelled(config, spelled), respelled(overrides, spelled)
    own_files = [str(path) for path in files if Path(path) != home / "config.yaml"]
    where = ", ".join(own_files) or "config"
    settings, planned = validate(config, where), []
    if "bids_root" not in overrides and settings.bids_root == "bids" and is_empty(Path("bids")):
        results, reports = Path(settings.results_dir), Path(settings.reports_dir)
        root = results / "demo" / "bids"
        folders = {"bids_root": root, "results_dir": root.parent, "reports_dir": reports / "demo"}
        stand_ins = {kind: str(path) for kind, path in stand_in_paths(root.parent).items()}
        demo = merged(_read(home / "examples" / "demo.yaml"), {"embeddings": stand_ins})
        demo = merged(demo, overrides)
        values = merged(config, demo) | {key: str(path) for key, path in folders.items()}
        settings, planned = validate(values, where), demo_files(root)
    failed = failed_subjects(Path(settings.results_dir) / "logs") if settings.skip_failed else {}
    dataset = Dataset(settings, planned, failed)
    for folder in dataset.derivative_folders():
        from ieeg_speech.analyses.provenance.facts import mark_as_derivative  # loads pandas

        mark_as_derivative(folder, dataset.root, __version__)
    return _study(dataset, targets)


def _study(dataset: Dataset, targets: Collection[str] = ()) -> Study:
    """A misspelt region stops the run at once."""
    study = Study(dataset, ANALYSES, targets)
    named = {f"{name}.regions": study.regions(name) for name in ANALYSES}
    merged_regions = dataset.config.of(AnatomySettings).merge.values()
    named["anatomy.merge"] = [part for parts in merged_regions for part in parts]
    if any(named.values()):
        from ieeg_speech.analyses.anatomy.coverage import Coverage  # loads pandas and SciPy

        coverage = Coverage(dataset)
        for key, regions in named.items():
            coverage.require(regions, key)
        study.lacks_regions = coverage.lacking
    return study


def _read(path: Path) -> dict[str, Any]:
    return parse_yaml(read_text(path, MAX_CONFIG_BYTES), str(path))
