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


def exclusive(message):
    return f"00 f0{len(bytes.fromhex(message)) + 1:02x} {message} f7"


def roland(setting):
    return exclusive(f"41104212 {setting} {-sum(bytes.fromhex(setting)) % 128:02x}")


def yamaha(setting):
    return exclusive(f"43104c {setting}")


GM_ON, GS_ON, XG_ON = exclusive("7e7f0903"), roland("40007f00"), yamaha("00007e00")
DRUM_SETUPS = {  # the messages, a channel from 1, and whether it then plays drums
    "channel 10": ("", 10, True),
    "bank 0 on channel 10": ("00 b90000 00 c900", 10, True),
    "GM 2 melody bank": ("00 b90079 00 b92000 00 c900", 10, False),
    "GM 2 drum bank": (f"{GM_ON} 00 ba0078 00 ca00", 11, True),
    "a bank without a program": ("00 b90079", 10, True),
    "a bank that is left again": ("00 b20078 00 c200 00 b20000 00 c200", 3, False),
    "GS drum part": (f"{GS_ON} {roland('401a1502')}", 11, True),
    "GS drum part with its kit": (f"{GS_ON} {roland('40111501')} 00 b00000 00 c010", 1, True),
    "GS melody part": (f"{GS_ON} {roland('40101500')}", 10, False),
    "GS bank 127": (f"{GS_ON} 00 b2007f 00 c200", 3, False),
    "a reset": (f"{roland('401a1502')} {GM_ON}", 11, False),
    "XG drum bank unannounced": ("00 b2007f 00 c200", 3, True),
    "XG effects kit": (f"{XG_ON} 00 b2007e 00 c200", 3, True),
    "XG melody bank": (f"{XG_ON} 00 b90000 00 c900", 10, False),
    "XG kit on channel 10": (f"{XG_ON} 00 c910", 10, True),
    "XG drum part": (f"{XG_ON} {yamaha('08020702')}", 3, True),
    "XG melody part": (f"{XG_ON} {yamaha('08090700')}", 10, False),
    "another port": (f"00 ff210101 {roland('401a1502')}", 11, False),
}


@pytest.mark.parametrize("case", DRUM_SETUPS)
def test_banks_and_system_messages_decide_which_channels_are_drums(read, case):
    setup, channel, is_drum = DRUM_SETUPS[case]
    content = song(f"00 9{channel - 1:x}3c50 64 8{channel - 1:x}3c00", setup)
    (part,) = read(content).parts
    assert ([note.midi for note in part.notes], part.instrument == "drums") == ([60], is_drum)


COARSE_TUNING = "00 b06500 00 b06402"
TUNINGS = {  # the messages, and the semitones by which they move channel 1
    "coarse tuning": (f"{COARSE_TUNING} 00 b00642", 2),
    "a step down": (f"{COARSE_TUNING} 00 b00642 00 b06100", 1),
    "a step up": (f"{COARSE_TUNING} 00 b06000", 1),
    "the range of pitch bend": ("00 b06500 00 b06400 00 b0060c", 0),
    "a maker's own parameter": (f"{COARSE_TUNING} 00 b06301 00 b06208 00 b00650", 0),
    "another channel": ("00 b16500 00 b16402 00 b10642", 0),
    "master and channel": (f"{exclusive('7f7f0404003d')} {COARSE_TUNING} 00 b00641", -2),
    "GS master and part": (f"{roland('40000541')} {roland('4011164c')}", 13),
    "XG master and part": (f"{yamaha('0000063f')} {yamaha('08000834')}", -13),
    "a reset": (f"{exclusive('7f7f04040045')} {GS_ON}", 0),
}


@pytest.mark.parametrize("case", TUNINGS)
def test_a_tuning_moves_the_notes(read, case):
    setup, semitones = TUNINGS[case]
    (part,) = read(song(SCALE, setup)).parts
    assert [note.midi - semitones for note in part.notes] == [60, 62, 64]


def test_a_tuning_holds_from_its_time_on_and_stays_within_midi_s_numbers(read):
    performance = read(song("00 907e50 32 b06500 00 6402 00 0645 32 807e00 00 907e50 64 807e00"))
    assert [note.midi for note in performance.parts[0].notes] == [126, 119]
    assert rows(performance) == [(0, 0.5, 0), (0.5, 1, 0)]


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


def bent(*steps, setup=""):
    """Middle C for a second. Each step is (ticks since the last, share of the full bend)."""
    values = [(ticks, min(16383, round(8192 * (1 + share)))) for ticks, share in steps]
    bends = " ".join(f"{ticks:02x} e0{value & 127:02x}{value >> 7:02x}" for ticks, value in values)
    left = 200 - sum(ticks for ticks, _ in steps)
    return song(f"{setup} 00 903c50 {bends} {128 + left // 128:02x}{left % 128:02x} 803c00")


GLIDE = [(2, share / 10) for share in range(1, 11)]
BENDS = {
    "a bend of a tone": (bent((90, 0), *GLIDE), [(0, 60), (0.5, 62)]),
    "a slow bend": (bent((50, 0), *((5, n / 20) for n in range(1, 21))), [(0, 60), (0.5, 62)]),
    "a bend and its release": (bent((50, 0.5), (50, 0)), [(0, 60), (0.25, 61), (0.5, 60)]),
    "a wider range": (bent((100, -1), setup="00 b06500 00 b06400 00 b0060c"), [(0, 60), (0.5, 48)]),
    "a note that begins bent": (bent(setup="00 e00000"), [(0, 58)]),
    "a scoop": (bent((0, -1), *((1, n / 10 - 1) for n in range(1, 11))), [(0, 60)]),
    "a fall": (bent((90, 0), (90, 0), *((2, -share) for _, share in GLIDE)), [(0, 60)]),
    "a wide vibrato": (bent(*((3, 0.4 * np.sin(0.55 * n)) for n in range(60))), [(0, 60)]),
}


@pytest.mark.parametrize("name", BENDS)
def test_a_bend_is_a_note_only_where_it_settles(read, name):
    content, wanted = BENDS[name]
    notes = read(content).parts[0].notes
    assert [(note.onset_s, note.midi) for note in notes] == wanted
    assert [note.offset_s for note in notes] == [*(onset_s for onset_s, _ in wanted[1:]), 1]
