"""Any settings on any small input give a valid score or a ScorifyError, and never a crash."""

import warnings

import pytest
from helpers import BASS, TUNE, played, sound
from hypothesis import given, settings
from hypothesis import strategies as st
from validity import check_document

from scorify import ScorifyError
from scorify.core.performance import Part, Performance
from scorify.core.settings import SETTING_NAMES, Settings, updated
from scorify.formats.musicxml.writer import musicxml
from scorify.pipeline import manuscript_of
from scorify.project.state import Project
from scorify.recordings import start_project

CHORDS = "G2+B3+D4:2 C3+E3+G3:2 D3+F#3+A3:2 G2+B3+D4:2 " * 3
MUSIC = (
    TUNE,
    BASS,
    CHORDS,
    "r:9 " + TUNE,
    "r:3 D5 " + TUNE,
    "A4",
    f"{TUNE} {TUNE} {TUNE}",
    "D5:1/2 " + "G4:3/2 A4:5/2 B4:3 C5:3 D5:2 E5 F#5 G5:2 " * 2 + "C5:4 " * 9,
    "C2+F#2:1/2 F#2:1/2 D2+F#2:1/2 A#2:1/3 C#3:1/6 " * 16,
    "C5:1/3 D5:1/3 E5:1/3 F5 r:12 G5:1/4 A5:1/4 B5:1/2 C6:3",
    "C1 C8 r:1/2 C1+C8:5/2",
)
SWITCH = (True, False)
WRITING = {
    "start": (0, 1.1, 6),
    "end": (2, 7.3, 500),
    "texture": ("melody", "chords"),
    "lowest": ("C3", "A4"),
    "highest": ("B3", "C6"),
    "tempo": (30, 100, 260),
    "time": ("2/4", "3/4", "4/4", "2/2", "6/8", "7/8"),
    "pickup": (0, 1, "1/2", "1/3", 3),
    "bars": ("0.3,2.7,5.1", "6.3", "1,1.9,2.8,9,9.9"),
    "pieces": ("one", "3", "0.4,2.6,7,400"),
    "swing": SWITCH,
    "shortest": (4, 8, 16),
    "triplets": SWITCH,
    "key": ("C", "F# minor", "Gb"),
    "instrument": (
        "voice",
        "piano",
        "clarinet",
        "bass",
        "voice,guitar",
        "auto,ukulele",
        "choir",
        "drums",
    ),
    "tab": SWITCH,
    "capo": (2, 12),
    "strings": ("D2 A2 D3 G3 B3 E4", "G3 D4 A4"),
    "chord_symbols": SWITCH,
    "lead_sheet": SWITCH,
    "title": ("", "<Ode> & 歌"),
    "note_names": ("letters", "solfege", "numbers"),
    "transpose": (-2, 7, -12, "F#", "Am"),
    "clef": ("alto", "treble8", "auto,bass"),
    "only": (1, 2, "piano"),
    "repeats": SWITCH,
    "simple": SWITCH,
    "easy_piano": SWITCH,
    "composer": ("", "Trad. <arr.> & 歌"),
    "paper": ("A4", "letter"),
    "staff_size": (4, 9.5),
    "bars_per_line": (1, 4),
    "lyrics": ("none", "la", "[Chorus]", "Glo-ri-a _ _ <in> & 歌,\nex-cel-sis\n\n" * 9, "_ a- -"),
    "language": ("it", "haw"),
}
LISTENING = {
    "sources": (1, 2),
    "parts": (1, 2, 4),
    "remove_drums": SWITCH,
    "denoise": SWITCH,
    "method": ("auto", "klapuri", "yin", "acf", "hps", "saa"),
    "onsets": ("hfc", "complex"),
    "tuning": (415, 466),
    "sensitivity": (0, 0.8, 1),
    "klapuri": ({"most_notes": 1}, {"window_s": 0.046}),
    "hpss": ({"beta": 1},),
    "acf": ({"clipping": 0},),
}


def some_of(choices):
    """A few settings at a time, since most long lists contradict themselves."""
    names = st.lists(st.sampled_from(sorted(choices)), max_size=4, unique=True)
    return names.flatmap(
        lambda chosen: st.fixed_dictionaries({n: st.sampled_from(choices[n]) for n in chosen})
    )


@st.composite
def performances(draw):
    bpm = draw(st.sampled_from((60, 100, 170)))
    jitter_s = draw(st.sampled_from((0, 0.03)))
    texts = draw(st.lists(st.sampled_from(MUSIC), min_size=1, max_size=3))
    instruments = st.sampled_from((None, "voice", "piano", "guitar", "bass", "drums"))
    parts = [Part(tuple(played(text, bpm, jitter_s=jitter_s)), draw(instruments)) for text in texts]
    return Performance(tuple(parts))


def check_score_or_error(project_with, values):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            chosen = updated(Settings(), values)
            chosen.check()
            score = manuscript_of(project_with(chosen)).score
        except ScorifyError:
            return
    check_document(musicxml(score), score)


def test_every_setting_is_tried():
    # A trained model and the speech recogniser have tests of their own, since they take files.
    assert {*WRITING, *LISTENING, "model", "hear_lyrics"} == SETTING_NAMES


@pytest.mark.parametrize(
    "always",
    [
        {},
        {"lyrics": WRITING["lyrics"][3]},
        {"lead_sheet": True},
        {"simple": True},
        {"repeats": True},
    ],
)
@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(performance=performances(), values=some_of(WRITING))
def test_notes_under_any_settings(always, performance, values):
    check_score_or_error(lambda chosen: Project(performance, chosen), values | always)


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(
    texts=st.lists(st.sampled_from(MUSIC[:6]), min_size=1, max_size=2),
    values=some_of(WRITING | LISTENING),
    listening=some_of(LISTENING),
)
def test_sound_under_any_settings(texts, values, listening):
    audio = sound([note for text in texts for note in played(text, 200)], decay=1)
    check_score_or_error(lambda chosen: start_project(audio, chosen), values | listening)
