"""Inputs that follow the spectrogram of a sound."""

import runpy
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal
from scipy.io import wavfile
from spec.support import problem_of, spec_of

from nestspec import limits, paths
from nestspec.diagnostics import Mistake
from nestspec.io import spectrograms
from nestspec.io.sounds import open_sound
from nestspec.plan.courses import stimuli_from_data

# 30 bands of 100 Hz.
SPEC = """
patterns:
  song:
    to: b
    poisson: {spectrogram: song.wav, frequencies: [500 Hz, 3500 Hz], peak: 1 kHz, window: 4 ms}
    weight: 1 nS
protocol:
  only: {duration: 1 s, play: song}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def keys(**changes):
    return {f"patterns.song.poisson.{key}": value for key, value in changes.items()}


def rates(overrides=None):
    return stimuli_from_data(spec_of(Path.cwd(), SPEC, overrides), "only")[0].course.values


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + b"\0" * (len(content) % 2)


def wav(samples, rate=16000, bits=16, encoding=1, extensible=False):
    samples = np.reshape(samples, (len(samples), -1)) if len(samples) else np.empty((0, 1))
    if encoding == 3:
        data = samples.astype(f"<f{bits // 8}").tobytes()
    else:
        whole = np.round(samples * 2 ** (bits - 1)).astype("<i8") + 128 * (bits == 8)
        data = whole.reshape(-1, 1).view("u1")[:, : bits // 8].tobytes()
    channels, tag = samples.shape[1], 0xFFFE if extensible else encoding
    block = channels * bits // 8
    form = struct.pack("<HHIIHH", tag, channels, rate, rate * block, block, bits)
    if extensible:
        form += struct.pack("<HHIH", 22, bits, 0, encoding) + bytes.fromhex("000000001000800000aa00389b71")
    chunks = chunk(b"JUNK", b"odd") + chunk(b"fmt ", form) + chunk(b"data", data) + chunk(b"LIST", b"INFO")
    return chunk(b"RIFF", b"WAVE" + chunks)


def save(content):
    Path("song.wav").write_bytes(content)


def glide(rate=16000):
    times = np.arange(rate // 10) / rate
    return 0.9 * signal.chirp(times, 800, 0.1, 3200)


def test_levels_are_logarithmic_down_to_the_floor():
    tone = np.sin(2 * np.pi * 2050 * np.arange(320) / 16000)
    save(wav(np.concatenate([level * tone for level in (1, 0.1, 0.01, 1e-4, 0)]) + 0.3, bits=64, encoding=3))
    found = rates()
    assert found.shape == (100, 30) and found.max() == 1000 and found[10].argmax() == 15
    assert found[10::20, 15] == pytest.approx([1000, 2000 / 3, 1000 / 3, 0, 0], abs=1)
    assert rates(keys(floor=0.01))[10::20, 15] == pytest.approx([1000, 500, 0, 0, 0], abs=1)
    quiet = rates(keys(excerpt=["22 ms", "37.5 ms"]))
    assert quiet[:, 15] == pytest.approx([1000] * 16, abs=1)


def test_against_a_short_time_fourier_transform(monkeypatch):
    monkeypatch.setattr(spectrograms, "_POINTS_AT_ONCE", 1000)
    sound = glide(32000)
    save(wav(sound, 32000, 64, 3))
    found = rates(keys(frequencies=["562.5 Hz", "4312.5 Hz"]))  # around the bins 5 to 34, of 125 Hz each
    pieces = np.lib.stride_tricks.sliding_window_view(sound, 128)[16::32]  # those of frames 2 to 97
    magnitudes = np.abs(np.fft.rfft(pieces * signal.get_window("hann", 128), 256))[:, 5:35]
    expected = 1000 * (1 + np.log10(magnitudes / magnitudes.max()) / 3).clip(0)
    np.testing.assert_allclose(found[2:98], expected, atol=3)  # the sound's offset is not taken off here


def test_no_tone_falls_between_wide_bands():
    steps = [np.sin(2 * np.pi * pitch * np.arange(320) / 16000) / 2 for pitch in (900, 1250, 1610, 2750)]
    save(wav(np.concatenate(steps)))
    found = rates({"patterns.song.to": "b[0:2]"})[10::20]
    np.testing.assert_allclose(found.max(axis=1), 1000, atol=20)
    assert found.argmax(axis=1).tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("rate", "options", "tolerance"),
    [
        (8000, {}, 50),  # side lobes fold back at 4 kHz, which shows just above the floor
        (22050, {"bits": 24}, 5),
        (44100, {"bits": 24, "extensible": True}, 5),
        (48000, {"bits": 32}, 5),
        (96000, {"bits": 32, "encoding": 3, "extensible": True}, 5),
        (44100, {"bits": 8}, 150),  # its rounding noise comes near the floor
    ],
)
@pytest.mark.parametrize("channels", [[1], [1, 0.2]])
def test_one_sound_in_any_format(rate, options, tolerance, channels):
    save(wav(glide(), bits=64, encoding=3))
    expected = rates()
    save(wav(np.outer(glide(rate), channels), rate, **options))
    np.testing.assert_allclose(rates(), expected, atol=tolerance)


def test_a_streamed_file_lasts_to_its_end():
    save(wav(glide())[:-12].replace(b"data" + struct.pack("<I", 3200), b"data\xff\xff\xff\xff"))
    assert len(rates()) == 100


@pytest.mark.parametrize(("bits", "encoding"), [(8, 1), (16, 1), (24, 1), (32, 1), (32, 3), (64, 3)])
@pytest.mark.parametrize("extensible", [False, True])
def test_wav_samples_are_exactly_those_that_scipy_reads(bits, encoding, extensible):
    save(wav(np.outer(glide(), [1, -0.3]), bits=bits, encoding=encoding, extensible=extensible))
    stored = wavfile.read("song.wav")[1]
    expected = stored.mean(axis=1, dtype=float)
    if encoding == 1:
        expected = expected / 2 ** (8 * stored.itemsize - 1) - (bits == 8)
    assert open_sound(Path("song.wav")).samples(7, 1600).tolist() == expected[7:].tolist()


def test_24_bits_in_four_bytes():
    save(wav(glide(), bits=32).replace(struct.pack("<HH", 4, 32), struct.pack("<HH", 4, 24), 1))
    np.testing.assert_allclose(open_sound(Path("song.wav")).samples(0, 1600), glide(), atol=1e-9)


FORMATS = [
    ("wav", {"subtype": "ULAW"}, 0.02),
    ("wav", {"format": "RF64"}, 1e-4),
    ("wav", {"endian": "BIG"}, 1e-4),
    ("aiff", {}, 1e-4),
    ("flac", {}, 1e-4),
    ("ogg", {}, 0.1),
    ("opus", {"format": "OGG", "subtype": "OPUS"}, 0.1),
    ("mp3", {}, 0.1),
]


def encoded(suffix, **options):
    sound = 0.5 * signal.chirp(np.arange(16000) / 16000, 800, 1, 3200) * np.hanning(16000)
    soundfile.write(file := Path(f"chanson d'été.{suffix}"), sound, 16000, **options)
    return file, sound


@pytest.mark.parametrize(("suffix", "options", "tolerance"), FORMATS)
def test_other_formats_give_the_sound_at_its_time(tmp_path, suffix, options, tolerance):
    file, expected = encoded(suffix, **options)
    sound = open_sound(file)
    assert (sound.rate, sound.length) == (16000, 16000)
    np.testing.assert_allclose(sound.samples(0, 16000), expected, atol=tolerance)
    assert sound.samples(7000, 9000).tolist() == sound.samples(0, 16000)[7000:9000].tolist()
    spec = spec_of(tmp_path, f"parameters:\n  tune: {file}\n{SPEC}", keys(spectrogram="tune"))
    assert stimuli_from_data(spec, "only")[0].course.values[500].argmax() in (14, 15)  # 2 kHz


@pytest.mark.parametrize(("suffix", "options"), [case[:2] for case in FORMATS])
def test_a_file_of_any_format_that_is_cut_anywhere(suffix, options, capfd):
    file, _ = encoded(suffix, **options)
    whole = file.read_bytes()
    between = [k for k in range(4, len(whole)) if whole.startswith((b"OggS", b"\xff\xf3", b"\xff\xf8"), k)]
    for length in (*range(4, len(whole), 211), *between[-30:], len(whole) - 1):
        file.write_bytes(whole[:length])
        with pytest.raises(Mistake, match="cut off"):
            open_sound(file)
    assert not capfd.readouterr().err


def test_an_mp3_file_with_tags_and_without_a_stated_length():
    file, _ = encoded("mp3", bitrate_mode="CONSTANT", compression_level=0.5)
    whole = file.read_bytes()
    frames = whole[whole.index(whole[:2], 4) :]
    file.write_bytes(b"ID3\4\0\0\0\0\1\0" + bytes(128) + frames + b"TAG" + bytes(125))
    sound = open_sound(file)
    assert 16000 <= len(sound.samples(0, sound.length)) < 18000  # with the encoder's padding
    file.write_bytes(frames[:-1])
    with pytest.raises(Mistake, match="cut off"):
        open_sound(file)


def test_the_limit_of_what_is_decoded_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DECODED_SAMPLES", 15999)
    assert "the limit of" in problem_of(tmp_path, SPEC, keys(spectrogram=encoded("ogg")[0].name)).message


def test_a_spec_without_a_sound_does_not_import_the_decoder():
    code = "import sys, nestspec; nestspec.check('tutorial/rates'); sys.exit('soundfile' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


FAULTY = [
    (b"", {}, "song.wav is empty"),
    (b"ID3\x04" + bytes(99), {}, "ends before its samples"),
    (b"\0\0\0 ftypM4A ", {}, "M4A"),
    (b"rates,1,2,3,4", {}, "is not a sound of a known format"),
    (wav(glide(), bits=8, encoding=999), {}, "is damaged or cut off"),
    (wav(glide())[:1056], {}, "cut off: it holds 1,000 of its 3,200 bytes"),
    (wav(glide())[:30], {}, "ends before its samples begin"),
    (wav(glide(), rate=0), {}, "is damaged"),
    (wav([]), {}, "holds no samples"),
    (wav(glide()[:32]), {}, "lasts only 2 ms, less than one window"),
    (wav(np.zeros(1600), bits=8), {}, "is silent"),
    (wav(np.outer(glide(), [1, -1])), {}, "its channels cancel"),
    (wav(np.append(glide(), [np.nan] * 99), bits=32, encoding=3), {}, "NaN or infinite, at 100 ms"),
    (wav(glide(6000), 6000), {}, "holds nothing above 3000 Hz"),
    (wav(glide()), {"excerpt": ["50 ms", "101 ms"]}, "ends at 101 ms, but song.wav lasts only 100 ms"),
    (wav(glide()), {"excerpt": ["50 ms", "51 ms"]}, "shorter than the window"),
    (wav(glide()), {"excerpt": "50 ms"}, "a list of two ends"),
    (wav(glide()), {"frequencies": ["2 kHz", "1 kHz"]}, "must rise"),
    (wav(glide()), {"window": "0.1 ms"}, "must be from 0.5 to"),
    (wav(glide()), {"floor": 60}, "between 0 and 1"),
    (wav(glide()), {"peak": "-1 Hz"}, "is negative"),
    (wav(glide()), {"peak": None}, '"peak" is missing'),
]


@pytest.mark.parametrize(("content", "changes", "message"), FAULTY, ids=[case[2] for case in FAULTY])
def test_mistakes(tmp_path, content, changes, message):
    save(content)
    problem = problem_of(tmp_path, SPEC, keys(**changes))
    assert message in problem.message and problem.origin.key.startswith("patterns.song.poisson")


@pytest.mark.parametrize("limit", ["DATA_FILE_BYTES", "FRAME_VALUES", "SPECTROGRAM_POINTS"])
def test_limits(tmp_path, monkeypatch, limit):
    save(wav(glide()))
    monkeypatch.setattr(limits, limit, 2999)
    assert "the limit of" in problem_of(tmp_path, SPEC).message


def test_warnings(tmp_path):
    save(wav(glide() / 9000, bits=24))
    skipping, faint = spec_of(tmp_path, SPEC, keys(every="5 ms")).checked.warnings
    assert "sound is skipped" in skipping.message and "80 dB below full scale" in faint.message


def test_the_bundled_song_is_its_scripts():
    song = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "song.py"))["song"]()
    rate, samples = wavfile.read(paths.SPECS / "maes2020" / "song.wav")
    assert (rate, samples.dtype, samples.shape) == (22050, np.int16, (13230,))
    np.testing.assert_allclose(samples, song, atol=1)
