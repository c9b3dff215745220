"""Write config.yaml from the schema, so that the two cannot drift apart (`make config`)."""

import textwrap
from collections.abc import Iterator

import yaml

from ieeg_speech.config.section import Section
from ieeg_speech.plan.schema import validate

_HEADER = """\
# Every option with its default. Put only what differs in a file of your own, and run
#   snakemake --cores 8 all --configfile study.yaml
"""


def default_config_text() -> str:
    return "\n".join([_HEADER, *_lines(validate({}), "")]) + "\n"


def _lines(section: Section, indent: str) -> Iterator[str]:
    plain = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, Section) and not indent:
            yield ""
        comment = f"{indent}# "
        yield from textwrap.wrap(
            field.description or "", 100, initial_indent=comment, subsequent_indent=comment
        )
        if isinstance(value, Section):
            yield f"{indent}{name}:"
            yield from _lines(value, indent + "  ")
        else:
            in_list = yaml.safe_dump([plain[name]], default_flow_style=True, width=1000)
            yield f"{indent}{name}: {in_list.strip()[1:-1]}"


if __name__ == "__main__":
    print(default_config_text(), end="")
