"""Reads stretches of a sound file, which libsndfile decodes."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import Mistake
from nestspec.io.sound_containers import check_whole

# In other encodings a sample depends on those before it, and seeking changes it.
_EXACT_SEEKING = ("PCM", "FLOAT", "DOUBLE", "ULAW", "ALAW")
_PLAIN_WAV = (1, 3, 0xFFFE)  # integers, floats, and either with a longer header


@dataclass(frozen=True)
class Sound:
    file: Path
    rate: int  # Hz
    length: int  # samples of each channel
    channels: int
    seeks: bool

    @property
    def duration(self) -> float:
        """In ms."""
        return 1000 * self.length / self.rate

    def samples(self, start: int, stop: int) -> NDArray[np.float64]:
        """The mean of the channels, with 1 as full scale. Raises `Mistake`."""
        stored = self._read(start, stop, "float64") if self.seeks else self._decoded[start:stop]
        if not (finite := np.isfinite(stored).all(axis=1)).all():
            time = 1000 * (start + finite.argmin()) / self.rate
            raise Mistake(f"{self.file.name} has a sample that is NaN or infinite, at {time:.6g} ms")
        mixed: NDArray[np.float64] = stored.mean(axis=1, dtype=np.float64)
        return mixed

    @cached_property
    def _decoded(self) -> NDArray[Any]:
        if self.length * self.channels > limits.DECODED_SAMPLES:
            limit = f"the limit of {limits.DECODED_SAMPLES:,} samples"
            raise Mistake(f"{self.file.name} exceeds {limit}; shorten it, or save it as FLAC")
        return self._read(0, self.length, "float32")

    def _read(self, start: int, stop: int, dtype: str) -> NDArray[Any]:
        with _opened(self.file) as file:
            if start:
                file.seek(start)
            stored: NDArray[Any] = file.read(stop - start, dtype, always_2d=True)
        if len(stored) < stop - start:
            raise Mistake(f"{self.file.name} is cut off or damaged: some of its samples are missing")
        return stored


def open_sound(path: Path) -> Sound:
    """Raises `Mistake`."""
    counted = check_whole(path)
    with _opened(path) as file:
        if counted and counted > file.frames:
            raise Mistake(f"{path.name} does not state its length; save it again, or as WAV or FLAC")
        seeks = file.subtype.startswith(_EXACT_SEEKING)
        sound = Sound(path, file.samplerate, counted or file.frames, file.channels, seeks)
    if not sound.length:
        raise Mistake(f"{path.name} holds no samples")
    if seeks:
        sound._read(sound.length - 1, sound.length, "float64")  # where a FLAC file shows that it is cut off
    return sound


def _source(raw: BinaryIO) -> int | BinaryIO:
    """What libsndfile is given: never a name, so that the contents decide the format."""
    head = bytearray(raw.read(4096))
    if head.startswith(b"RIFF") and 0 < (at := head.find(b"fmt ")) <= len(head) - 24:
        encoding, channels, _, _, block, bits = struct.unpack_from("<HHIIHH", head, at + 8)
        # It would take 24 bits that are stored in four bytes for samples of three.
        if (
            encoding in _PLAIN_WAV
            and 0 < channels <= block < 9 * channels
            and block // channels != -(-bits // 8)
        ):
            struct.pack_into("<H", head, at + 22, 8 * (block // channels))
            return io.BytesIO(head + raw.read())
    raw.seek(0)
    return raw.fileno()


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile  # most specs never need it

    try:
        with path.open("rb", buffering=0) as raw, soundfile.SoundFile(_source(raw), closefd=False) as file:
            yield file
    except soundfile.LibsndfileError as failure:
        raise Mistake(f"{path.name} is damaged or cut off ({failure.error_string.rstrip('.')})") from None
