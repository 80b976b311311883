"""MusicXML as the standard defines it."""

import contextlib
import re

import numpy as np
import pytest

import scorify
from scorify import ScorifyError
from scorify.formats.registry import read_performance

OPENING = (
    "<attributes><divisions>1</divisions><time><beats>2</beats><beat-type>4</beat-type>"
    "</time></attributes>"
)


def note(step, length=2, *, before="", after=""):
    pitch = f"<pitch><step>{step}</step><octave>4</octave></pitch>"
    return f"<note>{before}{pitch}<duration>{length}</duration>{after}</note>"


def moved(tag, length):
    return f"<{tag}><duration>{length}</duration></{tag}>"


def transposed(semitones, staff=""):
    return (
        f"<attributes><transpose {staff}><chromatic>{semitones}</chromatic></transpose>"
        "</attributes>"
    )


def score(*bars):
    measures = "".join(
        f'<measure number="{n + 1}">{OPENING * (not n)}{bar}</measure>'
        for n, bar in enumerate(bars)
    )
    listed = '<part-list><score-part id="P1"><part-name>Flöte</part-name></score-part></part-list>'
    return f'<score-partwise>{listed}<part id="P1">{measures}</part></score-partwise>'


SECOND_STAFF = moved("backup", 2) + note("C", after="<staff>2</staff>")
METRONOME = (
    "<direction><direction-type><metronome><beat-unit>{}</beat-unit><per-minute>"
    "{}</per-minute></metronome></direction-type>{}</direction>"
)
TEMPO = '<direction>{}<sound tempo="60">{}</sound></direction>'
CASES = {
    "a transposition holds from its bar on": (
        [transposed(-2) + note("C"), transposed(-3) + note("C")],
        [(0, 1, 58), (1, 2, 57)],
    ),
    "a transposition of one staff": (
        [transposed(-12, 'number="2"') + note("C") + SECOND_STAFF],
        [(0, 1, 48), (0, 1, 60)],
    ),
    "forward takes time": (
        [note("C", 1) + moved("forward", 1), note("D")],
        [(0, 0.5, 60), (1, 2, 62)],
    ),
    "a tie across staves": (
        [
            note("C", after='<tie type="start"/>'),
            note("C", after='<tie type="stop"/><staff>2</staff>'),
        ],
        [(0, 2, 60)],
    ),
    "a cue note is silent": ([note("D", 1, before="<cue/>") + note("C", 1)], [(0.5, 1, 60)]),
    "an alternate staff": (
        [
            '<attributes><staff-details number="2"><staff-type>alternate</staff-type>'
            "</staff-details></attributes>" + note("C") + SECOND_STAFF
        ],
        [(0, 1, 60)],
    ),
    "a tablature under its staff": (
        [
            '<attributes><clef number="2"><sign>TAB</sign></clef></attributes>'
            + note("C")
            + SECOND_STAFF
        ],
        [(0, 1, 60)],
    ),
    "the sound's tempo beats the words": (
        [METRONOME.format("quarter", "slow", '<sound tempo="60"/>') + note("C")],
        [(0, 2, 60)],
    ),
    "a tempo in other words and units": (
        [METRONOME.format("half", "c. 30", "") + note("C")],
        [(0, 2, 60)],
    ),
    "an offset that is played": (
        [TEMPO.format('<offset sound="yes">1</offset>', "") + note("C")],
        [(0, 1.5, 60)],
    ),
    "an offset that is only printed": (
        [TEMPO.format("<offset>1</offset>", "") + note("C")],
        [(0, 2, 60)],
    ),
    "the sound's own offset, backwards": (
        [note("C") + TEMPO.format('<offset sound="yes">-2</offset>', "<offset>-1</offset>")],
        [(0, 1.5, 60)],
    ),
    "an offset to before the start": (
        ['<sound tempo="60"><offset>-5</offset></sound>' + note("C")],
        [(0, 2, 60)],
    ),
    "divisions that change": (
        [note("C"), "<attributes><divisions>0.5</divisions></attributes>" + note("D", 1)],
        [(0, 1, 60), (1, 2, 62)],
    ),
}


def rows(path):
    return [(n.onset_s, n.offset_s, n.midi) for n in read_performance(path).parts[0].notes]


@pytest.mark.parametrize("case", CASES)
def test_notes_sound_as_the_standard_says(tmp_path, case):
    (path := tmp_path / "s.musicxml").write_text(score(*CASES[case][0]), "utf-8")
    assert rows(path) == CASES[case][1]


@pytest.fixture
def written(tmp_path):
    def transcribed(text, **settings):
        (path := tmp_path / "s.musicxml").write_text(text, "utf-8")
        return scorify.transcribe(path, **settings)

    return transcribed


def time(*pairs):
    parts = "".join(f"<beats>{top}</beats><beat-type>{unit}</beat-type>" for top, unit in pairs)
    return f"<attributes><time>{parts}</time></attributes>"


def bars_of(result):
    return [(str(bar.metre), float(bar.length)) for bar in result.score.times]


THREE_FOUR = (time((3, 4)) + note("D", 3), note("E", 3))
OPENINGS = {
    "a full bar in its own metre": (score(note("C"), *THREE_FOUR), ("2/4", 2)),
    "a pickup in its own metre": (score(note("C", 1), *THREE_FOUR), ("2/4", 1)),
    "a full bar that is not counted": (
        score(note("C"), *THREE_FOUR).replace('number="1"', 'number="0" implicit="yes"'),
        ("3/4", 2),
    ),
    "a pickup before any time signature": (
        score(note("C"), *THREE_FOUR).replace(OPENING, ""),
        ("3/4", 2),
    ),
}


@pytest.mark.parametrize("case", OPENINGS)
def test_the_first_bar_is_a_pickup_only_if_the_score_says_so(written, case):
    text, first = OPENINGS[case]
    assert bars_of(written(text)) == [first, ("3/4", 3), ("3/4", 3)]


@pytest.mark.parametrize("pairs", [[(2, 4), (3, 8)], [("2+2+3", 8)], [(3, 8), ("1+1", 4)]])
def test_a_composite_metre_is_added_up(written, pairs):
    result = written(score(time(*pairs) + note("C", 1.5), note("D", 3.5), note("E", 3.5)))
    assert bars_of(result) == [("7/8", 1.5), ("7/8", 3.5), ("7/8", 3.5)]


def direction(words, swing=""):
    sound = f"<sound><swing>{swing}</swing></sound>" if swing else ""
    return f"<direction><direction-type><words>{words}</words></direction-type>{sound}</direction>"


LONG_SHORT = "<first>2</first><second>1</second>"


@pytest.mark.parametrize(
    ("opening", "then", "marks"),
    [
        (direction("Beschwingt", LONG_SHORT), direction("x", "<straight/>"), ["Swing", "Straight"]),
        (f"<sound><swing>{LONG_SHORT}</swing></sound>", direction("dolce"), ["Swing", ""]),
        (direction("Swing", "<first>1</first><second>1</second>"), "", ["", ""]),
        (
            "",
            direction("x", LONG_SHORT + "<swing-type>16th</swing-type>"),
            ["", "Swing Sixteenths"],
        ),
        (direction("Medium swing"), direction("straight 8ths"), ["Swing", "Straight"]),
        (direction("Swing low, sweet chariot"), "", ["", ""]),
    ],
)
def test_swing_is_read_from_the_sound_or_else_the_words(written, opening, then, marks):
    result = written(score(opening + note("C"), then + note("D")))
    assert ["".join(bar.words) for bar in result.score.times] == marks


@pytest.mark.parametrize("shortest", [32, 16])
def test_the_user_s_word_on_swing_beats_the_score_s(written, shortest):
    marked = score(direction("Swing") + note("C"), direction("Straight") + note("D"))
    for swing, marks in ((False, ["", ""]), (True, ["Swing", ""])):
        result = written(marked, swing=swing, shortest=shortest)
        assert ["".join(bar.words) for bar in result.score.times] == marks


def test_a_score_s_triplets_are_made_straight_only_on_request(written):
    pairs = (note("C", 2) + note("D", 1)) * 2
    triplets = score(*[pairs] * 6).replace("<divisions>1<", "<divisions>3<")
    for settings, lengths in (({}, [2 / 3, 1 / 3] * 2), ({"swing": True}, [1 / 2] * 4)):
        (voice,) = written(triplets, **settings).score.parts[0].staves[0][0].voices
        assert [float(event.length) for event in voice] == lengths


def test_the_summary_tells_of_swung_sixteenths(cli, tmp_path):
    swing = direction("Funk", LONG_SHORT + "<swing-type>16th</swing-type>")
    (path := tmp_path / "s.musicxml").write_text(score(swing + note("C"), note("D")), "utf-8")
    assert "a minute, swung" in cli("transcribe", path, "-o", tmp_path / "s.csv").out


def described(name, instrument_name="", sound="", midi=""):
    sound = sound and f"<instrument-sound>{sound}</instrument-sound>"
    entry = (
        f'<part-name>{name}</part-name><score-instrument id="I"><instrument-name>{instrument_name}'
        f'</instrument-name>{sound}</score-instrument><midi-instrument id="I">{midi}'
        "</midi-instrument>"
    )
    return score(note("C"), note("G")).replace("<part-name>Flöte</part-name>", entry)


CHANNEL_10 = "<midi-channel>10</midi-channel>"


@pytest.mark.parametrize(
    ("entry", "instrument"),
    [
        (("Violin I",), "violin"),
        (("2nd Violins",), "violin"),
        (("Violoncello solo",), "cello"),
        (("Clarinet in B♭ 1",), "clarinet"),
        (("Horn (F)",), "horn"),
        (("Flöte",), "flute"),
        (("Melody", "Oboe"), "oboe"),
        (("Скрипка", "", "strings.violin"), "violin"),
        (("Bass", "", "voice.bass"), "voice"),
        (("Bass", "", "strings.contrabass"), "double bass"),
        (("Fl.", "", "wind.flutes.flute.alto"), "flute"),
        (("Uke", "", "pluck.ukulele.tenor", "<midi-program>25</midi-program>"), "ukulele"),
        (("Soprano", "", "keyboard.piano.grand"), "voice"),
        (("English Horn", "", "wind.reed.english-horn"), None),
        (("Tenth", "", "brass.tuba", CHANNEL_10), "tuba"),
        (("Tuba", "", "", CHANNEL_10 + "<midi-bank>15489</midi-bank>"), "tuba"),
    ],
)
def test_the_sound_and_the_names_tell_the_instrument(written, entry, instrument):
    (part,) = written(described(*entry)).performance.parts
    assert (part.name, part.instrument) == (entry[0], instrument)


def test_a_timewise_score_in_an_old_encoding(tmp_path):
    text = (
        score(note("C"))
        .replace("partwise", "timewise")
        .replace('<part id="P1"><measure number="1">', '<measure number="1"><part id="P1">')
    )
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + text.replace(
        "</measure></part>", "</part></measure>"
    )
    (path := tmp_path / "s.xml").write_text(text, "latin-1")
    assert (rows(path), scorify.transcribe(path).score.parts[0].name) == ([(0, 1, 60)], "Flöte")


@pytest.mark.filterwarnings("ignore::scorify.ScorifyWarning")
def test_any_values_give_a_score_or_our_error(tmp_path):
    rng, path, scores = np.random.default_rng(0), tmp_path / "s.musicxml", 0
    whole = score(*(bar for bars, _ in list(CASES.values())[:8] for bar in bars))
    places = [found.span(1) for found in re.finditer(r'[>"]([\w.-]+)[<"]', whole)]
    values = ["", "0", "-1", "7", "0.001", "1e999999", "nan", "99999999999", "H", "3+2", "²"]
    for _ in range(250):
        start, stop = places[rng.integers(len(places))]
        path.write_text(whole[:start] + rng.choice(values) + whole[stop:], "utf-8")
        with contextlib.suppress(ScorifyError):
            scores += bool(scorify.transcribe(path).score.times)
    assert 50 < scores < 250
