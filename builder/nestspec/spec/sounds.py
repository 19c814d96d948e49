"""Reads stretches of a WAV file.

SciPy decodes them. The chunks are found here, since SciPy takes a file that is cut off for a shorter one,
and reads all of a long one.
"""

import io
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from nestspec.spec.problems import Mistake

_ADVICE = "save it as an uncompressed WAV file"
_SIGNATURES = {
    (b"ID3", b"\xff\xfb", b"\xff\xfa", b"\xff\xf3", b"\xff\xf2", b"\xff\xe3"): "an MP3 file",
    (b"fLaC",): "a FLAC file",
    (b"OggS",): "an Ogg file",
    (b"FORM",): "an AIFF file",
    (b"RF64", b"BW64"): "an RF64 file",
    (b"RIFX",): "a big-endian RIFX file",
}
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_ENCODINGS = {2: "ADPCM", 6: "A-law", 7: "µ-law", 0x11: "ADPCM", 0x31: "GSM", 0x55: "MP3"}
_STREAMED = 0x7FFF0000  # a writer that cannot seek back gives the samples a size above this
_MOST_CHUNKS = 1000


@dataclass(frozen=True)
class Sound:
    file: Path
    rate: int  # Hz
    length: int  # samples of each channel
    channels: int
    encoding: int
    width: int  # bytes of one sample
    offset: int  # of the first

    @property
    def duration(self) -> float:
        """In ms."""
        return 1000 * self.length / self.rate

    def samples(self, start: int, stop: int) -> NDArray[np.float64]:
        """The mean of the channels, with 1 as full scale. Raises `Mistake`."""
        from scipy.io import wavfile  # slow to import, and most specs never need it

        block = self.channels * self.width
        with self.file.open("rb") as file:
            file.seek(self.offset + start * block)
            data = file.read((stop - start) * block)
        # A rate of 1, as it plays no part in decoding.
        form = struct.pack("<HHIIHH", self.encoding, self.channels, 1, block, block, 8 * self.width)
        body = b"WAVE" + _chunk(b"fmt ", form) + _chunk(b"data", data)
        stored = wavfile.read(io.BytesIO(_chunk(b"RIFF", body)))[1].reshape(stop - start, -1)
        if not (finite := np.isfinite(stored).all(axis=1)).all():
            time = 1000 * (start + finite.argmin()) / self.rate
            raise Mistake(f"{self.file.name} has a sample that is NaN or infinite, at {time:.6g} ms")
        mixed: NDArray[np.float64] = stored.mean(axis=1, dtype=np.float64)
        if self.encoding == _PCM:
            mixed /= 2 ** (8 * stored.itemsize - 1)
            mixed -= self.width == 1  # 8 bits have no sign
        return mixed


def open_sound(path: Path) -> Sound:
    """Raises `Mistake`."""
    name = path.name
    with path.open("rb") as file:
        _check_kind(name, file.read(12))
        form, size = _find_samples(name, file)
        offset = file.tell()
    encoding, channels, rate, _, block, _ = struct.unpack_from("<HHIIHH", form)
    if encoding == _EXTENSIBLE and len(form) >= 26:
        (encoding,) = struct.unpack_from("<H", form, 24)
    if encoding not in (_PCM, _FLOAT):
        raise Mistake(f"{name} is compressed as {_ENCODINGS.get(encoding, f'format {encoding}')}; {_ADVICE}")
    if not (rate and channels) or block / channels not in ((4, 8) if encoding == _FLOAT else (1, 2, 3, 4)):
        raise Mistake(f"{name} is damaged: it claims {channels} channels in {block} bytes, at {rate} Hz")
    present = path.stat().st_size - offset
    if present < size < _STREAMED:
        raise Mistake(f"{name} is cut off: it holds {present:,} of its {size:,} bytes of sound")
    if not (length := min(size, present) // block):
        raise Mistake(f"{name} holds no samples")
    return Sound(path, rate, length, channels, encoding, block // channels, offset)


def _chunk(name: bytes, content: bytes) -> bytes:
    return name + struct.pack("<I", len(content)) + content


def _check_kind(name: str, start: bytes) -> None:
    if not start:
        raise Mistake(f"{name} is empty")
    if not start.startswith(b"RIFF") or not b"WAVE".startswith(start[8:]):
        other = "an MP4 or M4A file" if start[4:8] == b"ftyp" else "not a WAV file"
        kind = next((kind for marks, kind in _SIGNATURES.items() if start.startswith(marks)), other)
        raise Mistake(f"{name} is {kind}; {_ADVICE}")


def _find_samples(name: str, file: BinaryIO) -> tuple[bytes, int]:
    """The format's chunk, and the size that the samples claim. Leaves the file at the first of them."""
    form = b""
    for _ in range(_MOST_CHUNKS):
        if len(head := file.read(8)) < 8:
            break
        kind, size = struct.unpack("<4sI", head)
        if kind == b"data" and len(form) >= 16:
            return form, size
        end = file.tell() + size + size % 2
        if kind == b"fmt ":
            form = file.read(min(size, 40))
        file.seek(end)
    raise Mistake(f"{name} is cut off or damaged: it ends before its samples begin")
