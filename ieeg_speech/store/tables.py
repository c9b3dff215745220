"""Published tables: UTF-8 TSV with `n/a` for missing and a JSON sidecar for the columns."""

import fnmatch
import re
from pathlib import Path

import pandas as pd

from ieeg_speech.store.files import PathLike, read_json, write_json, write_text

OWN = "transcript_"  # before a user's own columns, so that none is taken for one of ours
# A spreadsheet runs a cell that starts with one of = + - @. One more apostrophe keeps it text.
_FORMULA = re.compile(r"^('*[=+\-@])")
_GUARDED = re.compile(r"^'('*[=+\-@])")
_FORMATS = {"boolean": "boolean", "integer": "integer", "floating": "number", "empty": "number"}


def write_table(path: PathLike, frame: pd.DataFrame, columns: dict[str, str]) -> None:
    """Write the columns in the order of `columns`, which maps each name to its description.

    A name that ends in * stands for all that begin so.
    """
    columns = {
        name: description
        for key, description in columns.items()
        for name in (sorted(fnmatch.filter(frame.columns, key)) if key.endswith("*") else [key])
    }
    if undescribed := set(frame) - set(columns):
        raise ValueError(f"{path}: describe {sorted(undescribed)} in the analysis's tables.py")
    frame = frame.reindex(columns=list(columns))
    sidecar = {
        name: {"Description": description, "Format": _format(frame[name])}
        for name, description in columns.items()
    }
    write_json(Path(path).with_suffix(".json"), sidecar)
    write_text(path, as_tsv(frame))


def as_tsv(frame: pd.DataFrame) -> str:
    texts = {
        name: frame[name].map(_guarded, na_action="ignore")
        for name in frame
        if _format(frame[name]) == "string"
    }
    return str(
        frame.assign(**texts).to_csv(
            sep="\t", index=False, na_rep="n/a", float_format="%.9g", lineterminator="\n"
        )
    )


def read_table(path: PathLike) -> pd.DataFrame:
    """Read a published table with its types: subject `01` and the word "null" stay text."""
    sidecar = read_json(Path(path).with_suffix(".json"))
    texts = [name for name, column in sidecar.items() if column["Format"] == "string"]
    frame = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(texts, str), na_values=["n/a"], keep_default_na=False
    )
    return frame.assign(
        **{name: frame[name].str.replace(_GUARDED, r"\1", regex=True) for name in texts}
    )


def _guarded(text: object) -> str:
    return _FORMULA.sub(r"'\1", " ".join(str(text).split()))


def _format(column: pd.Series) -> str:
    kind = pd.api.types.infer_dtype(column, skipna=True)
    return "number" if kind == "mixed-integer-float" else _FORMATS.get(kind, "string")
