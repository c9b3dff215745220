# Which files and options each job of provenance needs.

import platform
from importlib import metadata


def input_files(wildcards):
    files = []
    for source in STUDY.sources_of(requested()):
        files += source_files(source) + audio_files(source)
        for pattern in SETTINGS.speech.only(
            "words", "phones", "script", "automatic_words"
        ).values():
            files += speech_file(source, pattern)
    return list(dict.fromkeys(files))


def package_versions(wildcards):
    """As pinned in envs/ when jobs run in conda, and otherwise as installed."""
    pins = dict(
        pin
        for path in sorted((HOME / "envs").glob("*.yaml"))
        for pin in re.findall(r"- ([\w-]+)==?([\w.]+)", path.read_text())
    )
    methods = workflow.deployment_settings.deployment_method
    in_conda = any(method.name == "CONDA" for method in methods)
    return {"snakemake": installed("snakemake")} | {
        name: pin if in_conda else installed(name) for name, pin in pins.items()
    }


def installed(package):
    try:
        return platform.python_version() if package == "python" else metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


STAGES["provenance"] = lambda: [f"{WORK}/checksums.json", f"{WORK}/provenance.json"]
