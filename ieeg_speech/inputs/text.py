"""The one place where a user's file is checked and its bytes become text."""

import codecs
import json
import logging
import re
import unicodedata
from pathlib import Path
from typing import Any

from ieeg_speech.config.load import nested_within_reason, require_shallow
from ieeg_speech.errors import InputError

MAX_TEXT_BYTES = 25_000_000
MAX_CONFIG_BYTES = 1_000_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Runs of accented letters mean another script, and a UTF-8 pair means damaged UTF-8.
_NOT_LATIN_1 = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_PLACEHOLDERS = {
    b"version https://git-lfs": ("Git LFS", "git lfs pull"),
    b"/annex/objects/": ("git-annex", "datalad get"),
    b"../../.git/annex/": ("git-annex", "datalad get"),
    b"../../../.git/annex/": ("git-annex", "datalad get"),
}


def require_content(path: Path) -> None:
    """Stop unless `path` is there and holds data, not a pointer to data."""
    if path.is_symlink() and not path.exists():
        raise InputError(
            path,
            "this link points to nothing, as a git-annex placeholder does.",
            "fetch the content with `datalad get` or `git annex get`.",
        )
    if not path.exists():
        raise InputError(path, "this file is missing.", "put it there, or correct the config.")
    if path.is_dir():
        return
    try:
        with path.open("rb") as file:
            start = file.read(40)
    except OSError as error:
        raise InputError(path, f"{error.strerror}.", "check the file's permissions.") from error
    if not start:
        raise InputError(path, "this file is empty.", "copy or download it again.")
    for mark, (tool, command) in _PLACEHOLDERS.items():
        if start.startswith(mark):
            raise InputError(
                path, f"this is a {tool} placeholder, not the data.", f"run `{command}` on it."
            )


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """The file's text with composed accents and \\n line ends, whatever its encoding."""
    require_content(path)
    if path.is_dir():
        raise InputError(path, "this is a folder.", "name a file in the config.")
    if (size := path.stat().st_size) > limit:
        raise InputError(
            path,
            f"at {size / 1e6:.0f} MB it is over the limit of {limit / 1e6:.0f} MB for such a file.",
            "check that the config names the right file.",
        )
    text = _decode(path.read_bytes(), path).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(path, "this is not a text file.", "save it as UTF-8 text.")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _decode(content: bytes, path: Path) -> str:
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    if not marked and b"\0" in content[:2]:
        marked = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252":
            if _NOT_LATIN_1.search(content):
                break
            logging.warning("%s is not Unicode, and was read as Latin-1 (Windows-1252).", path)
        return text
    raise InputError(path, "its text encoding is unknown or damaged.", "save it as UTF-8 text.")


def read_json_object(path: Path) -> dict[str, Any]:
    try:
        with nested_within_reason(path):
            require_shallow(content := json.loads(read_text(path)))
    except json.JSONDecodeError as error:
        raise InputError(path, f"not valid JSON: {error}.", "correct that place.") from error
    if not isinstance(content, dict):
        raise InputError(path, "it holds no JSON object.", 'write it as {"key": value}.')
    return content
