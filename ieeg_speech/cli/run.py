"""Run the workflow from anywhere."""

import re
import shlex
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NoReturn

import yaml

from ieeg_speech.cli.display import progress_display
from ieeg_speech.config.load import merged, parse_yaml
from ieeg_speech.inputs.dataset import Dataset
from ieeg_speech.inputs.text import MAX_CONFIG_BYTES, read_text
from ieeg_speech.plan.schema import validate
from ieeg_speech.store.files import write_text

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package; a checkout has it beside.
WORKFLOW = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parent


def read_configs(files: list[Path]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for path in files:
        values = merged(values, parse_yaml(read_text(path, MAX_CONFIG_BYTES), str(path)))
        validate(values, str(path))
    return values


def run(
    bids_dir: Path | None, out_dir: Path, files: list[Path], flags: list[str], verbose: bool = False
) -> NoReturn:
    """Become Snakemake, working in `out_dir`. Without `bids_dir` that runs the demo."""
    import snakemake.cli  # Not at the top, where it would slow down `init` and `check`.

    values = read_configs(files)
    values.pop("bids_root", None)
    # Paths in the user's file count from where they stand, not from out_dir.
    embeddings = values.get("embeddings") or {}
    for key, value in embeddings.items():
        if isinstance(value, str) and key not in ("layers", "n_clusters"):
            is_path = key == "cache_dir" or Path(value).exists()
            embeddings[key] = str(Path(value).expanduser().absolute()) if is_path else value
    if bids_dir:
        values["bids_root"] = str(bids_dir.absolute())
        folders = dict.fromkeys(["results_dir", "reports_dir"], str(out_dir))
        Dataset(validate(values | folders)).derivative_folders()
    config = out_dir.absolute() / ".snakemake" / "study.yaml"
    write_text(config, yaml.safe_dump(values, allow_unicode=True))

    flags = _with_packaged_profile(flags)
    cores = [] if any(flag.startswith("--profile") for flag in flags) else ["--cores", "all"]
    places = ["--snakefile", WORKFLOW / "Snakefile", "--directory", out_dir.absolute()]
    arguments = [str(part) for part in ("--configfile", config, *places, *cores, *flags)]
    verbose |= "check" in flags  # Its answer is what its job prints.
    with nullcontext() if verbose else progress_display(config.with_name("console.log")):
        snakemake.cli.main(arguments)
    sys.exit()


def _with_packaged_profile(flags: list[str]) -> list[str]:
    """`--profile slurm` means ./slurm where there is one, and otherwise the one that ships."""
    if Path("slurm").is_dir():
        return flags
    typed, ours = shlex.join(flags), shlex.quote(str(WORKFLOW / "slurm"))
    return shlex.split(re.sub(r"--profile[ =]slurm(?= |$)", lambda _: f"--profile {ours}", typed))
