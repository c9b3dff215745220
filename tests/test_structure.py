"""The promises of the layout: imports run downward, and each rule declares what it needs."""

import ast
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions

import pytest
import yaml
from environments.pins import completed, own_packages, pins
from packaging.utils import canonicalize_name
from support import HOME

from ieeg_speech.plan.analyses import ANALYSES
from ieeg_speech.plan.fingerprint import library_files

LAYERS = [
    "cli",
    "notebook",
    "plan",
    "report",
    "analyses",
    "inference",
    "models",
    "stats",
    "stimulus",
    "language",
    "signals",
    "anatomy",
    "inputs",
    "simulate",
    "store",
    "config",
    "device",
    "errors",
    "parallel",
    "progress",
    "warm",
]
RULES = [
    text
    for path in sorted(HOME.glob("workflow/rules/*.smk"))
    for text in re.split(r"^ *rule\b", path.read_text(), flags=re.MULTILINE)[1:]
]
distributions = cache(packages_distributions)


@cache
def imports_of(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names


def everything_imported(script):
    """The library's files and the other packages that a script reaches."""
    files, waiting = set(), [script, *library_files(script)]  # Some are imported by name.
    while waiting:
        if (path := waiting.pop()).is_file() and path.suffix == ".py" and path not in files:
            files.add(path)
            waiting += [HOME / f"{name.replace('.', '/')}.py" for name in imports_of(path)]
    tops = {name.partition(".")[0] for path in files for name in imports_of(path)}
    others = tops - set(sys.stdlib_module_names) - {"ieeg_speech", "_job"}
    return files - {script}, {canonicalize_name(distributions()[name][0]) for name in others}


def script_of(rule):
    return HOME / "workflow" / "scripts" / re.search(r'"\.\./scripts/(\w+\.py)"', rule)[1]


def test_imports_run_down_the_layers():
    for path in HOME.glob("ieeg_speech/*/**/*.py"):
        own = LAYERS.index(path.relative_to(HOME).parts[1])
        for name in imports_of(path):
            top, layer, *_ = [*name.split("."), ""]
            assert top != "snakemake" or LAYERS[own] == "cli", path
            if top == "ieeg_speech" and layer in LAYERS:
                assert LAYERS.index(layer) >= own, f"{path} imports {name}"


def test_numerical_code_imports_no_readers():
    for layer in LAYERS[LAYERS.index("inference") : LAYERS.index("inputs")]:
        for path in HOME.glob(f"ieeg_speech/{layer}/*.py"):
            assert not [n for n in imports_of(path) if n.startswith("ieeg_speech.inputs")], path


def test_every_analysis_is_listed_and_has_its_rules_and_section():
    folders = {path.parent.name for path in HOME.glob("ieeg_speech/analyses/*/__init__.py")}
    assert folders == set(ANALYSES)
    for name, analysis in ANALYSES.items():
        assert (HOME / f"workflow/rules/{name}.smk").exists()
        assert (HOME / f"ieeg_speech/report/sections/{name}.py").exists() == analysis.has_section


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: script_of(rule).stem)
def test_a_rule_declares_all_that_it_needs(rule):
    for part in ("log:", "threads:", "mem_mb=", "runtime=", f'code("{script_of(rule).stem}")'):
        assert part in rule
    files, packages = everything_imported(script_of(rule))
    assert files <= set(library_files(script_of(rule)))
    environment = HOME / "envs" / f"{re.search(r'environment..([a-z_]+)', rule)[1]}.yaml"
    assert packages | {"pandas"} <= own_packages(environment)


def test_conda_pins_agree_with_pip_pins():
    by_pip = pins("".join(path.read_text() for path in HOME.glob("requirements/*.txt")))
    for path in HOME.glob("envs/*.yaml"):
        assert path.read_text() == completed(path), "run `make envs`"
    declared = tomllib.loads((HOME / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {re.match(r"[\w-]+", line)[0] for line in declared} <= set(by_pip)


def test_the_slurm_profile_names_only_real_rules():
    names = {rule.partition(":")[0].strip() for rule in RULES}
    grouped = set(yaml.safe_load((HOME / "slurm" / "config.yaml").read_text())["groups"])
    assert grouped <= names
    assert "localrule: True" in next(rule for rule in RULES if rule.startswith(" fetch_resources"))


def test_links_in_the_docs_lead_somewhere():
    for page in [*HOME.glob("*.md"), *HOME.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
            assert (page.parent / file).exists(), f"{page.name}: {file}"
            if anchor:
                assert f"# {anchor.replace('-', ' ')}" in (page.parent / file).read_text().lower()


def test_the_library_example_runs_and_every_public_name_is_documented():
    from ieeg_speech import api

    text, names = (HOME / "docs" / "library.md").read_text(), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    found = names["tables"]["envelope"]
    assert (found["lag_ms"][0], list(found["significant"])) == (80, [True, False])
    assert all(f"`{name}" in text for name in api.__all__)
