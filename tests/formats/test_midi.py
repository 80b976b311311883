"""MIDI files as the standard defines them, written here byte by byte."""

import contextlib
import struct

import numpy as np
import pytest

import scorify
from scorify import ScorifyError
from scorify.core.performance import LEFT_HAND, RIGHT_HAND
from scorify.formats.midi.reader import read_midi

END = "00 ff2f00"
SCALE = " ".join(f"00 90{midi:02x}50 64 80{midi:02x}00" for midi in (60, 62, 64))


def chunk(name, body):
    return name + struct.pack(">I", len(body)) + body


def song(*tracks, form=1, division=100, between=b""):
    """Each track is hexadecimal text. By default 100 ticks (0x64) are half a second."""
    bodies = (chunk(b"MTrk", bytes.fromhex(f"{track} {END}")) for track in tracks)
    return (
        chunk(b"MThd", struct.pack(">HHh", form, len(tracks), division))
        + between
        + b"".join(bodies)
    )


def named(name):
    return f"00 ff03{len(name):02x}{name.encode().hex()}"


@pytest.fixture
def read(tmp_path):
    def reader(content):
        (tmp_path / "song.mid").write_bytes(content)
        return read_midi(tmp_path / "song.mid")

    return reader


def rows(performance, part=0):
    return [
        (round(n.onset_s, 3), round(n.offset_s, 3), round(n.sustain_s, 3))
        for n in performance.parts[part].notes
    ]


@pytest.mark.parametrize(
    ("track", "wanted"),
    [
        (
            "00 903c50 64 903c50 64 803c00 00 903c50 64 803c00",
            [(0, 0.5, 0), (0.5, 1, 0), (1, 1.5, 0)],
        ),
        ("00 903c50 64 903c50 00 803c00 64 803c00", [(0, 0.5, 0), (0.5, 1, 0)]),
        ("00 903c50 64 903c50 0a 803c00 5a 803c00", [(0, 0.5, 0), (0.5, 1, 0)]),
        ("00 903c50 00 903c50 64 803c00", [(0, 0.5, 0)]),
        ("00 903c50 64 b07b00 64 b00740", [(0, 0.5, 0)]),
        ("00 903c50 64 b07e01 64 b00740", [(0, 0.5, 0)]),
        ("00 b0407f 00 903c50 64 b07800 64 b04000", [(0, 0.5, 0)]),
        ("00 b0407f 00 903c50 64 b07b00 64 b04000", [(0, 0.5, 0.5)]),
        ("00 b0407f 00 903c50 64 803c00 64 b07900 64 b00740", [(0, 0.5, 0.5)]),
        ("00 b0407f 00 903c50 64 803c00 64 b00740", [(0, 0.5, 0.5)]),
        (
            "00 903c50 00 b0427f 32 904050 32 803c00 00 804000 64 b04200",
            [(0, 0.5, 0.5), (0.25, 0.5, 0)],
        ),
        ("00 903c50 00 ff010141 64 3c00", [(0, 0.5, 0)]),
        (
            "00 ff59020800 00 ff5800 00 ff5103000000 00 f0037e7ff7 00 903c50 64 803c00",
            [(0, 0.5, 0)],
        ),
    ],
    ids=[
        "a lost release",
        "a release after the next press",
        "overlapping presses",
        "a doubled press",
        "all notes off",
        "a change of mode",
        "all sound off",
        "all notes off under the pedal",
        "reset controllers",
        "a pedal that never comes up",
        "sostenuto",
        "running status across a meta event",
        "odd meta events",
    ],
)
def test_notes_end_as_on_a_synthesiser(read, track, wanted):
    assert rows(read(song(track))) == wanted


def test_unknown_chunks_are_skipped(read):
    assert len(rows(read(song(SCALE, between=chunk(b"XFIH", b"12345"))))) == 3


def test_the_tracks_of_type_2_follow_each_other(read):
    assert [row[0] for row in rows(read(song(SCALE, SCALE, form=2)))] == [0, 0.5, 1, 1.5, 2, 2.5]


def test_smpte_29_is_the_drop_frame_rate(read):
    assert rows(read(song("bb58 903c50 64 803c00", division=-29 * 256 + 4)))[0][0] == pytest.approx(
        7640 / 4 / 29.97, abs=0.002
    )


def test_a_note_has_the_program_of_its_start_and_its_port(read):
    flute, cello = f"00 c049 {SCALE} 00 c000", f"00 ff210101 00 c02a {SCALE}"
    assert [part.instrument for part in read(song(flute, cello)).parts] == ["flute", "cello"]


@pytest.mark.parametrize("program", ["", "00 c034"])
def test_a_choirs_bass_is_a_voice(read, program):
    tracks = (f"{named(name)} {program} {SCALE}" for name in ("Alto", "Tenor", "Bass"))
    assert [(p.name, p.instrument) for p in read(song(*tracks)).parts] == [
        ("Alto", "voice"),
        ("Tenor", "voice"),
        ("Bass", "voice"),
    ]


@pytest.mark.parametrize("names", [("Piano left hand", "Piano right hand"), ("LH", "R.H.")])
def test_tracks_named_for_hands_are_one_piano(read, names):
    left, right = f"{named(names[0])} 00 914850 64 814800", f"{named(names[1])} 00 903050 64 803000"
    (part,) = read(song(left, right)).parts
    assert {note.midi: note.hand for note in part.notes} == {72: LEFT_HAND, 48: RIGHT_HAND}


@pytest.mark.filterwarnings("ignore::scorify.ScorifyWarning")
def test_any_bytes_give_a_score_or_our_error(tmp_path):
    rng, path, scores = np.random.default_rng(0), tmp_path / "song.mid", 0
    whole = song(
        f"00 ff580403021808 00 ff510307a120 00 ff59020200 {named('Flute')}", f"00 b0407f {SCALE}"
    )
    for _ in range(250):
        count = rng.integers(1, 4)
        content = np.frombuffer(whole, np.uint8).copy()
        content[rng.integers(8, len(whole), count)] = rng.integers(0, 256, count)
        path.write_bytes(
            content.tobytes()[: rng.choice([None, None, None, rng.integers(len(whole))])]
        )
        with contextlib.suppress(ScorifyError):
            scores += bool(scorify.transcribe(path).score.times)
    assert 50 < scores < 250
