"""Run the workflow from anywhere."""

import hashlib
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
from ieeg_speech.store.files import require_room, write_text

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package; a checkout has it beside.
WORKFLOW = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parent
# Settings that name a file or folder from where the user stands, and those that may.
_PATH = re.compile(r"anatomy\.atlas(_labels)?|embeddings\.cache_dir")
_PATH_OR_NAME = re.compile(
    r"embeddings\.(?!layers?$|n_clusters$)\w+|speech\.recogniser|stimulus\.speech_models\..+\.model"
)


def read_configs(files: list[Path]) -> dict[str, Any]:
    """With absolute paths, since a run works in its output folder."""
    values: dict[str, Any] = {}
    for path in files:
        values = merged(values, parse_yaml(read_text(path, MAX_CONFIG_BYTES), str(path)))
        validate(values, str(path))
    return {key: _absolute(value, key) for key, value in values.items()}


def run(
    bids_dir: Path | None, out_dir: Path, files: list[Path], flags: list[str], verbose: bool = False
) -> NoReturn:
    """Become Snakemake, working in `out_dir`. Without `bids_dir` that runs the demo."""
    import snakemake.cli  # Not at the top, where it would slow down `init` and `check`.

    values = read_configs(files)
    values.pop("bids_root", None)
    if bids_dir:
        values["bids_root"] = str(bids_dir.absolute())
        folders = dict.fromkeys(["results_dir", "reports_dir"], str(out_dir))
        Dataset(validate(values | folders)).derivative_folders()
    require_room(out_dir)
    # Named by its content, since another run's jobs may still be reading theirs.
    text, own = yaml.safe_dump(values, allow_unicode=True), out_dir.absolute() / ".snakemake"
    config = own / "configs" / f"{hashlib.sha256(text.encode()).hexdigest()[:12]}.yaml"
    write_text(config, text)

    flags = _with_packaged_profile(flags)
    cores = [] if any(flag.startswith("--profile") for flag in flags) else ["--cores", "all"]
    places = ["--snakefile", WORKFLOW / "Snakefile", "--directory", out_dir.absolute()]
    arguments = ["--quiet", "host", "--configfile", config, *places, *cores, *flags]
    verbose |= "check" in flags  # Its answer is what its job prints.
    with nullcontext() if verbose else progress_display(own / "console.log"):
        snakemake.cli.main(list(map(str, arguments)))
    sys.exit()


def _absolute(value: Any, key: str) -> Any:
    if isinstance(value, dict):
        return {name: _absolute(inner, f"{key}.{name}") for name, inner in value.items()}
    if not isinstance(value, str) or not value:
        return value
    is_code = re.fullmatch(r"decoding\.custom\..+\.estimator", key) and ":" in value  # file.py:Name
    if is_code or _PATH.fullmatch(key) or (_PATH_OR_NAME.fullmatch(key) and Path(value).exists()):
        return str(Path(value).expanduser().absolute())
    return value


def _with_packaged_profile(flags: list[str]) -> list[str]:
    """`--profile slurm` means ./slurm where there is one, and otherwise the one that ships."""
    if Path("slurm").is_dir():
        return flags
    typed, ours = shlex.join(flags), shlex.quote(str(WORKFLOW / "slurm"))
    return shlex.split(re.sub(r"--profile[ =]slurm(?= |$)", lambda _: f"--profile {ours}", typed))
