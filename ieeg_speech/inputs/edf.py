"""EDF and BDF. MNE's partial reads warp time where rates differ, and it ignores pauses."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from ieeg_speech.errors import InputError
from ieeg_speech.inputs.pauses import find_pauses
from ieeg_speech.inputs.signal_file import COPY_AGAIN, Mark, SignalFile

# Bytes per signal of each field in the header.
_FIELDS = {"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8}
_FIELDS |= {"digital_low": 8, "digital_high": 8, "filters": 80, "samples": 8}
_ANNOTATION = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d+(?:\.\d*)?))?\x14([^\0]*)")
_BYTES_AT_ONCE = 1 << 25


def open_edf(path: Path) -> SignalFile:
    with path.open("rb") as file:
        head = file.read(256).replace(b"\0", b" ")
        count = int(head[252:256])
        fields = {name: [_text(file.read(n)) for _ in range(count)] for name, n in _FIELDS.items()}
    low, high, digital_low, digital_high, samples = (
        np.array([float(cell.replace(",", ".")) for cell in fields[name]])
        for name in ("low", "high", "digital_low", "digital_high", "samples")
    )
    width, seconds = 3 if head[0] == 255 else 2, float(head[244:252]) or 1.0  # BDF starts with 255
    ends = np.cumsum([0, *samples.astype(int) * width])
    header, size, stated = 256 * (1 + count), path.stat().st_size, int(head[236:244])
    if head[184:192].strip() == b"%d" % (size - stated * ends[-1]):  # The header may be padded.
        header = max(header, size - stated * ends[-1])
    if size < (expected := header + max(stated, 1) * ends[-1]):
        raise InputError(path, f"it is truncated: {size} of {expected} bytes.", COPY_AGAIN)
    n_stored, warnings = int((size - header) // ends[-1]), []
    n_records = stated if stated > 0 else n_stored  # A recorder that was cut off leaves -1.
    if n_stored > n_records:
        warnings.append(
            f"It holds {(n_stored - n_records) * seconds:g} s more than its header says, which "
            "were not read. If they are signal, export it again."
        )
    if (kind := "BDF" if width == 3 else "EDF") != path.suffix[1:].upper():
        warnings.append(f"By its header it is {kind}, whatever its name, and it was read as such.")
    texts = [k for k in range(count) if re.fullmatch("[EB]DF Annotations", fields["label"][k])]
    signals = [k for k in range(count) if k not in texts]
    gains = (high - low) / np.where(digital_high == digital_low, 1, digital_high - digital_low)

    def read(picks: list[int], start: int, stop: int) -> np.ndarray:
        chosen = [signals[pick] for pick in picks]
        per_record, at_once = int(samples[chosen[0]]), _BYTES_AT_ONCE // ends[-1] + 1
        first, last = start // per_record, -(-stop // per_record)
        data = np.empty((len(chosen), last - first, per_record))
        for at in range(first, last, at_once):
            n_bytes, offset = min(at_once, last - at) * ends[-1], header + at * ends[-1]
            records = np.fromfile(path, np.uint8, n_bytes, offset=offset).reshape(-1, ends[-1])
            for row, k in zip(data[:, at - first : at - first + at_once], chosen, strict=True):
                digital = _integers(records[:, ends[k] : ends[k + 1]], width)
                row[:] = digital * gains[k] + (low[k] - digital_low[k] * gains[k])
        return data.reshape(len(chosen), -1)[:, start - first * per_record :][:, : stop - start]

    stamps, marks = np.full(n_records, np.nan), []
    with path.open("rb", buffering=0) as raw:
        for record, k in ((record, k) for record in range(n_records) for k in texts):
            raw.seek(header + record * ends[-1] + ends[k])
            for onset, length, labels in _ANNOTATION.findall(raw.read(ends[k + 1] - ends[k])):
                if np.isnan(stamps[record]) and labels.startswith(b"\x14"):
                    stamps[record] = float(onset)
                said = filter(None, map(_text, labels.split(b"\x14")))
                marks += [_mark(float(onset), float(length or 0), text) for text in said]
    rates, known = samples[signals] / seconds, np.flatnonzero(np.isfinite(stamps))
    pauses = find_pauses(known * seconds, stamps[known], rates.max())
    if b"DF+D" not in head[192:197]:  # It says that it is continuous, so only a gap is believed.
        pauses = [pause for pause in pauses if pause.length > 0]
    marks = [mark.on_recording_clock(np.nan_to_num(stamps[0]), pauses) for mark in marks]
    names, units = ([fields[field][k] for k in signals] for field in ("label", "unit"))
    stored = _unique(names), [*rates], n_records * seconds, read
    return SignalFile(*stored, marks, pauses, units, warnings=warnings)


def _text(content: bytes) -> str:
    """UTF-8 by the standard, but clinical systems write Latin-1."""
    try:
        return content.decode().strip(" \0")
    except UnicodeDecodeError:
        return content.decode("latin1").strip(" \0")


def _mark(onset: float, duration: float, text: str) -> Mark:
    label, _, channel = text.partition("@@")  # as MNE names an annotation's channel
    return Mark(onset, duration, label, (channel,) if channel else ())


def _integers(content: np.ndarray, width: int) -> np.ndarray:
    """(records, bytes) -> (records, samples), little-endian and signed."""
    if width == 2:
        return content.view("<i2")
    padded = np.zeros((len(content), content.shape[1] // 3, 4), np.uint8)
    padded[:, :, 1:] = content.reshape(len(content), -1, 3)
    return np.asarray(padded.view("<i4")[:, :, 0] >> 8)


def _unique(names: list[str]) -> list[str]:
    """Numbered as by MNE, which is how channels.tsv will have them."""
    counts = Counter(names)
    return [
        f"{name}-{names[:at].count(name)}" if counts[name] > 1 else name
        for at, name in enumerate(names)
    ]
