"""An accompanied singer is printed as a songbook would, with chords from the accompaniment."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import notated, played, score_rows, written

TUNE = (
    "E4 E4:1/2 G4:3/2 G4 A4:3/2 A4:1/2 F4 F4 G4 G4:1/2 D4:3/2 D4 E4:3/2 D4:1/2 C4:2 "
    "r:1/2 E4:1/2 E4:1/2 G4:1/2 G4 G4 A4:1/2 A4 F4:3/2 F4 G4 G4:1/2 D4:3/2 D4 C4:4"
)
TRIADS = {"C": "G3+C4+E4", "F": "A3+C4+F4", "G": "G3+B3+D4", "Am": "A3+C4+E4"}
BASSES = {"C": ("C3", "G2"), "F": ("F3", "C3"), "G": ("G2", "D2"), "Am": ("A2", "E2")}
NAMES = {0: "C", 5: "F", 7: "G", 9: "Am"}


def backing(names):
    """The bass goes from the root to the fifth below it."""
    bars = (f"{bass} {TRIADS[name]}" for name in names.split() for bass in BASSES[name])
    return played(" ".join(bars), 104)


def loosely(text, seed):
    """Up to 90 ms late, which is nearer to the next sixteenth than to the note's own place."""
    rng = np.random.default_rng(seed)
    return [replace(n, onset_s=n.onset_s + rng.uniform(-0.04, 0.09)) for n in played(text, 104)]


def song(tune, chords, **settings):
    return notated(tune, chords, instruments=("voice", "guitar"), **settings)


def symbols(manuscript):
    bars = manuscript.score.parts[0].staves[0]
    return [(NAMES.get(s.root.midi % 12), s.bass) for bar in bars for s in bar.chord_symbols]


@pytest.mark.parametrize("seed", range(4))
def test_a_loose_singer_gets_the_plain_syncopations(seed):
    manuscript = song(loosely(TUNE, seed), backing("C F G C C F G C"), time="4/4")
    assert [row[0] for row in score_rows(manuscript.score)] == [row[0] for row in written(TUNE)]


def test_the_singer_has_no_say_in_the_beat():
    chords = backing("C F G C C F G C")
    grids = [song(loosely(TUNE, seed), chords).readings[0].grid for seed in range(2)]
    assert grids[0].beats_s[:30] == pytest.approx(grids[1].beats_s[:30], abs=1e-6)


def test_real_triplets_and_sixteenths_are_printed_unless_the_user_rules_them_out():
    tune = "E4:1/3 F4:1/3 G4:1/3 G4 A4:1/4 G4:1/4 F4:1/2 E4 " * 4
    parts = played(tune, 104, jitter_s=0.008), backing("C C C C")
    starts = [row[0] for row in score_rows(song(*parts, time="4/4", tempo=104).score)]
    assert starts == [row[0] for row in written(tune)]
    plain = song(*parts, time="4/4", tempo=104, shortest=8, triplets=False)
    assert all(row[0] % Fraction(1, 2) == 0 for row in score_rows(plain.score))


def test_chords_come_from_the_accompaniment_and_an_alternating_bass_makes_no_slash():
    clashing = played("F#4:2 A#4:2 " * 8, 104)
    manuscript = song(clashing, backing("C F G C Am F G C"), time="4/4", lead_sheet=True, key="C")
    assert symbols(manuscript) == [
        (name, None) for name in ["C", "F", "G", "C", "Am", "F", "G", "C"]
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_verse_gets_the_same_chords_each_time_though_notes_are_misheard(seed):
    rng, verse = np.random.default_rng(seed), "C Am F G Am F C G "
    notes = [note for note in backing(3 * verse) if rng.random() > 0.15 or note.onset_s < 1]
    heard = [replace(n, midi=n.midi + 2) if rng.random() < 0.08 else n for n in notes]
    manuscript = song(
        played(" ".join([TUNE] * 3), 104), heard, time="4/4", tempo=104, lead_sheet=True
    )
    bars = [bar.chord_symbols for bar in manuscript.score.parts[0].staves[0]]
    assert bars[:8] == bars[8:16] == bars[16:]
    names = [NAMES.get(bar[0].root.midi % 12) for bar in bars[:8]]
    assert np.sum(np.array(names) == verse.split()) >= 7


def test_a_chord_that_the_band_pushes_is_printed_on_the_bar_line():
    names = ["C", "F", "G", "C", "Am", "F", "G", "C"]
    whole = [f"{BASSES[name][0]}+{TRIADS[name]}" for name in names]
    bars = [f"{chord}:{1.5 if n else 1} {chord} {chord}:3/2" for n, chord in enumerate(whole)]
    pushed = played(" ".join(bars), 104)
    manuscript = song(played(TUNE, 104), pushed, time="4/4", tempo=104, pickup=0, lead_sheet=True)
    bars = manuscript.score.parts[0].staves[0]
    found = [[(s.offset, NAMES[s.root.midi % 12]) for s in bar.chord_symbols] for bar in bars]
    assert found == [[(0, name)] for name in names]


def test_an_accidental_is_spelled_as_its_chord_has_it():
    tune = played("E4:4 G#4:4 G4:4 G4:4 " * 2, 104)
    chords = played(("C3+G3+E4 " * 4 + "E3+G#3+B3 " * 4 + "C3+G3+E4 " * 8) * 2, 104)
    manuscript = song(tune, chords, time="4/4", tempo=104, pickup=0, key="C", lead_sheet=True)
    bar = manuscript.score.parts[0].staves[0][1]
    assert [p.name for _, _, event in bar.timed_events() for p in event.pitches] == ["G#"]


def test_a_loosely_swung_tune_has_no_sixteenths():
    def swung(time_s):
        beats = time_s * 104 / 60
        return (beats // 1 + np.interp(beats % 1, (0, 0.5, 1), (0, 0.66, 1))) * 60 / 104

    tune = played("E4:1/2 G4:1/2 " * 32, 104, warp=swung, jitter_s=0.045)
    chords = played("C3+E4:1/2 G3+C4:1/2 " * 32, 104, warp=swung)
    manuscript = song(tune, chords, time="4/4", tempo=104, pickup=0, swing=True)
    assert all(row[0].denominator != 4 for row in score_rows(manuscript.score))
