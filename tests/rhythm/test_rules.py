"""Each rule of the rhythm that no larger test covers, on a small case with known truth."""

from dataclasses import replace

import numpy as np
from helpers import TUNE, played

from scorify.core.metre import Metre
from scorify.core.performance import Part, Performance
from scorify.rhythm.bars import GridOpinion, find_bars
from scorify.rhythm.classes import BAR_KINDS, FIRST_PLACE, STEPS_PER_BEAT, BarKind
from scorify.rhythm.constraints import Constraints
from scorify.rhythm.counting import ways_to_count
from scorify.rhythm.ensemble import onsets_coincide
from scorify.rhythm.likeness import likeness_to
from scorify.rhythm.moments import group_moments, note_table
from scorify.rhythm.pulse import PulseListener
from scorify.rhythm.reading import read_rhythm
from scorify.rhythm.tempi import propose_tempi

BEATS_S = 1 + 0.5 * np.arange(25)


def first_bar_line_s(beliefs, constraints):
    """`beliefs` maps the beat of 4/4 or 3/4 on which the music begins to its probability."""
    place = np.zeros((len(BEATS_S) - 1, FIRST_PLACE[-1]))
    for (first_beat, bar_beats), belief in beliefs.items():
        beats = np.arange(len(place))
        first_column = FIRST_PLACE[BAR_KINDS.index(BarKind(bar_beats, False))]
        place[beats, first_column + (beats + first_beat) % bar_beats] = belief
    opinion = GridOpinion(place, np.zeros((len(place), 3)), 0.0)
    return round(find_bars(opinion, BEATS_S, BEATS_S[0], constraints, strict=True).beats_s[0], 6)


def starts_of(*parts, constraints=None):
    performance = Performance(tuple(Part(tuple(sorted(notes)), None) for notes in parts))
    (reading,) = read_rhythm(performance, constraints or Constraints())
    return [sorted({placed.start for placed in part}) for part in reading.parts.values()]


def later(notes, delays_s):
    pairs = zip(notes, np.broadcast_to(delays_s, len(notes)), strict=True)
    return [replace(note, onset_s=note.onset_s + delay_s) for note, delay_s in pairs]


def test_no_strict_grid_is_judged_for_free_playing():
    notes = played(f"{TUNE} " * 4, warp=lambda time_s: time_s + 0.8 * np.sin(time_s / 3))
    moments = group_moments(note_table(notes))
    constraints = Constraints(bpm=100)
    counts = ways_to_count(moments, PulseListener(moments, constraints), constraints)
    assert not any(count.strict for count in counts)


def test_a_metre_that_the_network_never_learned_gets_its_downbeats():
    assert first_bar_line_s({(2, 4): 1.0}, Constraints(Metre(8, 4))) % 2 == 0


def test_in_doubt_a_piece_does_not_begin_in_the_middle_of_a_bar():
    assert first_bar_line_s({(2, 4): 0.55, (0, 4): 0.45}, Constraints()) == BEATS_S[0]
    assert first_bar_line_s({(2, 4): 0.9, (0, 4): 0.1}, Constraints()) == BEATS_S[0] - 1


def test_a_busier_passage_is_no_new_tempo():
    times_s = 0.25 * np.arange(240)
    steps_per_beat = np.where(times_s < 30, 4, 2)
    belief = np.eye(len(STEPS_PER_BEAT))[abs(STEPS_PER_BEAT - steps_per_beat[:, None]).argmin(1)]
    assert np.ptp(propose_tempi(times_s, belief, Constraints())[0].beat_s) < 0.1


def test_a_ragged_chord_of_bowed_notes_is_one_chord():
    chords = played("C4+E4+G4 C4+F4+A4 B3+D4+G4 C4+E4+G4 " * 3, 70)
    delays_s = np.tile((0.07, 0, 0.16, 0, 0.16, 0.08), 6)
    assert len(starts_of(later(chords, delays_s))[0]) == 12


def test_two_players_who_are_a_little_apart_mean_one_moment():
    bass = played("C3 F3 G3 C3 " * 3, 70)
    tune = later(played("E5 F5 D5 E5 " * 3, 70), np.tile((0.17, 0, -0.17), 4))
    upper, lower = starts_of(tune, bass, constraints=Constraints(bpm=70))
    assert upper == lower


def test_a_player_who_always_speaks_late_still_keeps_time():
    onsets_s = 0.2 * np.arange(30)
    assert onsets_coincide([onsets_s, onsets_s + 0.06])


def test_the_tapped_bars_show_where_the_bars_begin_after_a_slip():
    bar = "C5:1/2 E5:1/2 C3+G3:3/2 G4:1/2 "
    notes = played(bar * 5 + "r:3/2 " + bar * 5, jitter_s=0.02)
    (starts,) = starts_of(notes, constraints=Constraints(Metre(3, 4), tap_runs=((0.3, 2.1, 3.9),)))
    assert [start % 3 for start in starts[::4]] == [0] * 10


def test_bars_that_have_slipped_are_unlike_the_tapped_ones():
    notes = played("A3+C4 A2 E3 A3+E4 A2 E3 " * 8, 140)
    moments = group_moments(note_table(sorted(notes)))
    places = np.arange(48) % 6 / 6
    likeness = likeness_to(moments, np.arange(12), places[:12], bar_s=2.6)
    slipped = np.r_[places[:18], np.roll(places, 1)[18:]]
    assert likeness.evidence_for(places) > likeness.evidence_for(slipped) + 50
