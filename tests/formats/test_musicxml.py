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
