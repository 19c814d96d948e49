"""Writes specs/maes2020/song.wav: 600 ms of whistles, glides and a trill, like a meadowlark's."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

FILE = Path(__file__).parents[1] / "specs" / "maes2020" / "song.wav"
RATE = 22_050  # Hz
LENGTH = 600  # ms
FADE = 8  # ms at each end of a note, so that it does not click
# Start and length in ms, amplitude, and the pitches in kHz that the note passes at even intervals.
NOTES = [
    (10, 90, 0.7, [3.9, 4.0, 4.0, 4.0]),  # a whistle
    (115, 85, 0.6, [6.9, 6.3, 5.2, 4.9]),  # a falling glide
    (215, 70, 0.9, [2.1, 2.1]),  # a low whistle
    (295, 75, 0.8, [2.6, 3.3, 5.0, 6.2]),  # a rising glide
    *((385 + 32 * k, 22, 0.7, [5.6, 4.4]) for k in range(4)),  # a trill
    (520, 70, 0.9, [3.2, 2.7, 1.9, 1.6]),  # a closing slur
]


def song() -> NDArray[np.int16]:
    times = np.arange(RATE * LENGTH // 1000) * 1000 / RATE  # ms
    sound = np.zeros(len(times))
    for start, length, amplitude, pitches in NOTES:
        pitch = np.interp(times, np.linspace(start, start + length, len(pitches)), pitches)
        inside = np.minimum(times - start, start + length - times)
        envelope = np.sin(np.pi / 2 * np.clip(inside / FADE, 0, 1)) ** 2
        sound += amplitude * envelope * np.sin(2 * np.pi * np.cumsum(pitch) * 1000 / RATE)
    return np.round(sound * np.iinfo(np.int16).max).astype(np.int16)


if __name__ == "__main__":
    wavfile.write(FILE, RATE, song())
