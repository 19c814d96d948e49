"""Finds out whether a sound file is whole, since libsndfile takes one that is cut off for a shorter one."""

import mmap
from pathlib import Path
from typing import Literal

from nestspec.diagnostics import Mistake

_STREAMED = 0x7FFF0000  # a writer that cannot seek back gives the samples a size above this
_MOST_CHUNKS = 1000
_LAST_OGG_PAGE = 4  # a flag
# MPEG audio, layer III: the sample rates of version 1 in Hz; bit rates of versions 1 and 2 in kbit/s.
_MP3_RATES = (44100, 48000, 32000, 0)
_MP3_BITS_1 = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MP3_BITS_2 = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


def check_whole(path: Path) -> int | None:
    """The number of samples, for an MP3 file that does not state it. Raises `Mistake`."""
    if not path.stat().st_size:
        raise Mistake(f"{path.name} is empty")
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        try:
            return _check(data)
        except Mistake as mistake:
            raise Mistake(f"{path.name} is {mistake}") from None


def _check(data: mmap.mmap) -> int | None:
    start = 0
    while data[start : start + 3] == b"ID3":  # a tag, whose size has seven bits in each byte
        start += 10 + sum(byte << 7 * (3 - k) for k, byte in enumerate(data[start + 6 : start + 10]))
        while data[start : start + 1] == b"\0":
            start += 1
    mark = data[start : start + 4]
    if mark in (b"RIFF", b"RF64", b"RIFX", b"FORM"):
        _check_chunks(data, start, "big" if mark in (b"RIFX", b"FORM") else "little")
    elif mark == b"OggS":
        _check_pages(data, start)
    elif _mp3_frame(mark):
        return _count_mp3(data, start)
    elif start and len(mark) < 4:
        raise Mistake("cut off: it ends before its samples begin")
    elif mark != b"fLaC":
        kind = "an MP4 or M4A file" if data[4:8] == b"ftyp" else "not a sound of a known format"
        raise Mistake(f"{kind}; save it as WAV, AIFF, FLAC, Ogg or MP3")
    return None


def _check_chunks(data: mmap.mmap, start: int, order: Literal["big", "little"]) -> None:
    at, long_size = start + 12, 0
    for _ in range(_MOST_CHUNKS):
        kind, size = data[at : at + 4], int.from_bytes(data[at + 4 : at + 8], order)
        if (present := len(data) - at - 8) < 0:
            break
        if kind == b"ds64":  # where RF64 keeps its sizes
            long_size = int.from_bytes(data[at + 16 : at + 24], order)
        if kind in (b"data", b"SSND"):
            if present < (size := long_size or size * (size < _STREAMED)):
                raise Mistake(f"cut off: it holds {present:,} of its {size:,} bytes of sound")
            return
        at += 8 + size + size % 2
    raise Mistake("cut off or damaged: it ends before its samples begin")


def _check_pages(data: mmap.mmap, at: int) -> None:
    flags = 0
    while len(head := data[at : at + 27]) == 27 and head.startswith(b"OggS"):
        if flags & _LAST_OGG_PAGE:
            raise Mistake("a chain of several streams; save it as one")
        flags = head[5]
        at += 27 + head[26] + sum(data[at + 27 : at + 27 + head[26]])
    if at > len(data) or not flags & _LAST_OGG_PAGE:
        raise Mistake("cut off or damaged: its last page is missing")


def _mp3_frame(head: bytes) -> tuple[int, int] | None:
    """The bytes and the samples of the frame that begins so."""
    if len(head) < 4 or head[0] != 0xFF or head[1] & 0xE6 != 0xE2:
        return None
    version = head[1] >> 3 & 3
    samples, bits = (1152, _MP3_BITS_1) if version == 3 else (576, _MP3_BITS_2)
    rate, speed = _MP3_RATES[head[2] >> 2 & 3] // (4, 4, 2, 1)[version], 1000 * bits[head[2] >> 4]
    return (samples // 8 * speed // rate + (head[2] >> 1 & 1), samples) if rate and speed else None


def _count_mp3(data: mmap.mmap, at: int) -> int | None:
    # Most encoders put the number of frames into a first one, which has no sound.
    tag = max(data.find(word, at, at + 44) for word in (b"Xing", b"Info"))
    stated = 0
    if tag >= 0 and int.from_bytes(data[tag + 4 : tag + 8]) & 1:
        stated = 1 + int.from_bytes(data[tag + 8 : tag + 12])
    frames = samples = 0
    while frame := _mp3_frame(data[at : at + 4]):
        at, frames, samples = at + frame[0], frames + 1, samples + frame[1]
    if at > len(data) or frames < stated or data[at : at + 1] == b"\xff":
        raise Mistake("cut off or damaged: it ends before its last frame does")
    return None if stated else samples
