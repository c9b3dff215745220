"""All pages of a report in one file, to mail. The overview shows at once; the rest is packed."""

import base64
import gzip
import html
import json
import re
from pathlib import Path

from ieeg_speech.errors import InputError
from ieeg_speech.store.files import write_text

_SCRIPT = Path(__file__).parent / "assets" / "bundle.js"
_PAGE = re.compile(r"<title>(.*?) . ieeg-speech</title>.*?<body>(.*)<script>", re.DOTALL)
_NOTICE = (
    "<noscript><p>The other pages need JavaScript: open this file in a browser.</p></noscript>"
)
_AGAIN = "name the folder that holds the report's index.html, or run the workflow again."


def write_bundle(reports: Path, path: Path) -> list[str]:
    """The names of the pages that went in: those that the overview links to, and no stray ones."""
    overview = _read(reports / "index.html")
    links = re.findall(r'<a href="([^"/#]+)\.html"', overview.partition("</header>")[0])
    files = {name: reports / f"{name}.html" for name in map(html.unescape, links)}
    if path.is_dir() or path.resolve() in [file.resolve() for file in files.values()]:
        raise InputError(path, "this is a folder, or a page of the report.", "name a new file.")
    if path.exists() and b"<script>const PACKED = " not in path.read_bytes():
        raise InputError(path, "this file exists, and is no earlier bundle.", "name a new file.")
    packed = {name: _packed(_read(file)) for name, file in files.items() if name != "index"}
    pages = json.dumps(packed).replace("<", "\\u003c")
    script = f"<script>const PACKED = {pages};\n{_SCRIPT.read_text('utf-8')}</script>"
    start, _, end = overview.rpartition("</body>")
    write_text(path, f"{start}{_NOTICE}\n{script}\n</body>{end}")
    return list(files)


def _read(path: Path) -> str:
    try:
        text = path.read_text("utf-8")
    except (OSError, UnicodeError) as error:
        raise InputError(path, "this page is missing or cannot be read.", _AGAIN) from error
    if not _PAGE.search(text) or "</body>" not in text:
        raise InputError(path, "this is not a whole page of a report.", _AGAIN)
    return text


def _packed(page: str) -> str:
    return base64.b64encode(gzip.compress(page.encode(), 6, mtime=0)).decode()
