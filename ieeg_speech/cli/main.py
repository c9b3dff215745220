"""Parse the command line. Each command imports what it needs, so that --help is quick."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ieeg_speech import __version__
from ieeg_speech.cli import transcripts
from ieeg_speech.errors import InputError
from ieeg_speech.store.files import disk_full, is_disk_full

_PASSED_ON = "Other flags (--dry-run, --cores, --profile, ...) and targets pass to Snakemake."


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and options.command not in ("demo", "run"):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    try:
        return _dispatch(options, extra)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
    except OSError as error:
        where, fix = error.filename or Path.cwd(), "check that path, and your rights to it."
        cause = InputError(where, f"{error.strerror or error}.", fix)
        print(f"Error: {disk_full(where) if is_disk_full(error) else cause}", file=sys.stderr)
    return 1


def _dispatch(options: argparse.Namespace, extra: list[str]) -> int:
    if options.command in ("demo", "run"):
        from ieeg_speech.cli.run import run

        bids_dir, files = options.bids_dir, options.configfile
        if options.command == "demo" and (options.speech or options.language):
            bids_dir, own = transcripts.beneath_speech(
                options.speech, options.language, options.out_dir
            )
            files = own + files
        return run(bids_dir, options.out_dir, files, extra, options.verbose)
    if options.command == "check":
        from ieeg_speech.cli.dataset import check

        return check(options.bids_dir, options.configfile)
    if options.command == "init":
        from ieeg_speech.cli.dataset import init

        return init(options.bids_dir, options.output, options.slurm)
    if options.command == "bundle":
        from ieeg_speech.report.bundle import write_bundle

        pages = write_bundle(options.reports_dir, options.file)
        print(f"{options.file}: {len(pages)} pages, {options.file.stat().st_size / 1e6:.1f} MB")
        return 0
    return int(options.handler(options))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "ieeg-speech", description="Speech in intracranial EEG, from raw BIDS to a report."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, *paths: str, epilog: str = "") -> argparse.ArgumentParser:
        # Without allow_abbrev=False, Snakemake's --config would be taken for --configfile.
        added = commands.add_parser(
            name, help=text, description=text, epilog=epilog, allow_abbrev=False
        )
        for path in paths:
            added.add_argument(path, type=Path, metavar=path.upper())
        return added

    demo = command("demo", "Simulate a study and run every analysis on it.", epilog=_PASSED_ON)
    demo.add_argument(
        "--out-dir", type=Path, default=Path("ieeg-speech-demo"), help="default: %(default)s"
    )
    demo.add_argument("--speech", type=Path, help="transcribe this audio, under a simulated brain")
    demo.add_argument("--language", help="of that speech; default: nl")
    demo.set_defaults(bids_dir=None)
    run = command("run", "Analyse a dataset.", "bids_dir", "out_dir", epilog=_PASSED_ON)
    check = command("check", "List what a dataset has, and every problem with it.")
    check.add_argument(
        "bids_dir", type=Path, nargs="?", metavar="BIDS_DIR", help="default: the config's bids_root"
    )
    for each in (demo, run, check):
        each.add_argument(
            "--configfile", type=Path, action="append", default=[], help="your options"
        )
    for each in (demo, run):
        each.add_argument(
            "--verbose", action="store_true", help="show Snakemake's output, not the progress bar"
        )
    command("bundle", "Put all pages of a report in one HTML file, to mail.", "reports_dir", "file")

    init = command("init", "Write a starting config from what a dataset has.")
    init.add_argument(
        "bids_dir", type=Path, nargs="?", metavar="BIDS_DIR", help="default: bids, or here"
    )
    init.add_argument(
        "-o", "--output", type=Path, default=Path("study.yaml"), help="default: %(default)s"
    )
    init.add_argument("--slurm", action="store_true", help="also copy the Slurm profile to ./slurm")

    transcripts.add_commands(command)
    return parser
