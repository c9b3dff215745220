"""Look at a dataset: `check` and `init`."""

import json
import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ieeg_speech.cli.run import WORKFLOW, read_configs
from ieeg_speech.errors import InputError
from ieeg_speech.inputs.dataset import is_empty
from ieeg_speech.plan.readiness import check_study
from ieeg_speech.plan.start import open_study
from ieeg_speech.plan.survey import Survey, survey
from ieeg_speech.store.files import write_text


def check(bids_dir: Path | None, files: list[Path]) -> int:
    named = {"bids_root": str(bids_dir)} if bids_dir else {}
    found = check_study(open_study(read_configs(files) | named))
    print("\n".join([*found.lines, "", found.problem_list()]))
    return int(bool(found.problems))


def init(bids_dir: Path | None, output: Path, with_profile: bool) -> int:
    root = bids_dir or (Path() if is_empty(Path("bids")) else Path("bids"))
    if output.exists():
        raise InputError(output, "this file exists, and was left alone.", "name another with -o.")
    found = survey(root)
    if output.resolve().is_relative_to(root.resolve()):
        raise InputError(
            output, "it would lie in the dataset, which is only read.", "use -o ../study.yaml."
        )
    write_text(output, "\n".join(_config_lines(found)) + "\n")
    if with_profile and not Path("slurm").exists():
        shutil.copytree(WORKFLOW / "slurm", "slurm")
    print(f"Wrote {output}.")
    for key, text in found.missing.items():
        print(f"Still to set: {key}. {text}")
    installed = shutil.which("ieeg-speech")
    program = ["ieeg-speech"] if installed else [sys.executable, "-m", "ieeg_speech"]
    print(f"Read it, then run: {shlex.join([*program, 'check', '--configfile', str(output)])}")
    return 0


def _config_lines(found: Survey) -> Iterator[str]:
    yield "# Only what differs from the defaults, which docs/settings.md lists."
    yield from (f"# Still to set: {key}. {text}" for key, text in found.missing.items())
    nested: dict[str, Any] = {}
    for key, value in found.values.items():
        *sections, name = key.split(".")
        section = nested
        for part in sections:
            section = section.setdefault(part, {})
        comment = f"  # {found.remarks[key]}" if key in found.remarks else ""
        section[name] = json.dumps(value, ensure_ascii=False) + comment
    yield from _indented(nested, "")


def _indented(section: dict[str, Any], indent: str) -> Iterator[str]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield f"{indent}{name}:"
            yield from _indented(value, indent + "  ")
        else:
            yield f"{indent}{name}: {value}"
