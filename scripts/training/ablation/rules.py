"""The rules, and how each is switched off. The tests use this table too."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from math import inf
from typing import NamedTuple
from unittest.mock import patch

import numpy as np


class Rule(NamedTuple):
    suites: tuple[str, ...]  # It is measured on these.
    without: dict[str, object]  # Without the rule, these names in `scorify` have these values.
    test: str  # This test fails without it.


def unchanged(first: object, *_: object, **__: object) -> object:
    return first


def always(answer: object) -> Callable[..., object]:
    return lambda *_, **__: answer


AUTO = ("auto",)
DECODERS = ("auto", "klapuri")
RHYTHM = ("rhythm",)
RULES = {
    "proofreader": Rule(
        ("listening",),
        {"methods.proofread": unchanged},
        "test_the_proofreader_changes_the_onsets_for_the_better",
    ),
    "everyday": Rule(
        ("listening",),
        {"pitch.everyday.LEAST_DIFFERENCE": inf},
        "test_a_power_chord_through_an_amplifier_seldom_gets_a_false_low_octave[0]",
    ),
    "tones": Rule(
        AUTO, {"notes.players.tone_votes": always(np.zeros(13))}, "test_a_wind_instrument_is_named"
    ),
    "strays": Rule(
        ("listening",),
        {"listening._are_strays": always(False)},
        "test_one_ringing_drum_is_no_score_but_one_note_in_silence_is",
    ),
    "fewest tune notes": Rule(
        AUTO, {"notes.players.FEWEST_TUNE_NOTES": 1}, "test_one_note_that_rings_on_is_no_tune"
    ),
    "struck tune": Rule(
        AUTO,
        {"notes.players.MOST_STRUCK_TUNE": inf},
        "test_a_guitar_s_held_top_line_is_no_second_player",
    ),
    "fuller": Rule(
        AUTO,
        {"notes.players.MOST_FULLER_SHARE": inf},
        "test_chords_of_two_to_four_notes_are_no_duet",
    ),
    "one bow": Rule(
        AUTO, {"notes.players.BOWED_DUET_SHARE": 0}, "test_a_cellist_s_double_stops_are_no_duet"
    ),
    "background": Rule(
        DECODERS,
        {"notes.texture.BACKGROUND_DB": inf},
        "test_another_player_s_faint_leak_does_not_turn_a_line_into_chords",
    ),
    "louder": Rule(
        AUTO,
        {"notes.melody.LOUDNESS_PULL": 0},
        "test_a_line_keeps_to_the_louder_player_though_a_leak_is_surer",
    ),
    "flat": Rule(
        DECODERS,
        {"notes.fragments.LEAST_RISE_DB": -inf},
        "test_an_onset_at_which_the_level_does_not_move_repeats_no_note",
    ),
    "renamed": Rule(
        AUTO, {"notes.players.renamed": unchanged}, "test_a_whistler_who_sinks_stays_in_the_key"
    ),
    "missed": Rule(
        AUTO, {"notes.passages._missed": always([])}, "test_a_clear_note_beside_a_line_is_kept"
    ),
    "fragments": Rule(
        DECODERS, {"notes.fragments.FRAGMENT_S": 0}, "test_a_scoop_belongs_to_its_note"
    ),
    "faint": Rule(
        DECODERS,
        {"notes.fragments.FAINT": 1e-6, "notes.fragments.INAUDIBLE": 1e-6},
        "test_an_echo_is_no_note",
    ),
    "false repeats": Rule(
        DECODERS,
        {"notes.fragments._without_false_repeats": unchanged},
        "test_a_faint_onset_without_a_dip_repeats_no_note",
    ),
    "wavering": Rule(
        DECODERS,
        {"notes.fragments._wavering_db": always(0.0)},
        "test_a_dip_is_a_repeated_note_unless_a_hall_puts_one_in_every_note[hall]",
    ),
    "swell": Rule(
        DECODERS,
        {"notes.fragments._after_swell": unchanged},
        "test_a_note_that_swells_in_starts_where_it_is_heard",
    ),
    "overtone cost": Rule(
        ("klapuri",),
        {"notes.melody.OVERTONE_COST": 0},
        "test_a_line_takes_the_pitch_under_a_strong_partial",
    ),
    "drift": Rule(
        DECODERS,
        {"notes.melody._is_drift": always(False)},
        "test_a_pitch_between_two_semitones_is_one_note",
    ),
    "gaps": Rule(
        DECODERS,
        {"notes.chords.LONGEST_GAP_S": 0},
        "test_a_note_of_a_chord_lasts_through_a_short_gap",
    ),
    "short chords": Rule(
        AUTO,
        {"notes.texture._has_short_chords": always(False)},
        "test_short_chords_over_a_long_bass_are_no_line",
    ),
    "crossing": Rule(
        ("lines",),
        {"notes.lines.CROSSING_COST": 0},
        "test_a_note_over_a_held_one_goes_to_the_upper_line",
    ),
    "timbre": Rule(
        ("lines",),
        {"notes.lines.TIMBRE_WEIGHT": 0},
        "test_players_in_one_register_are_told_apart_by_their_timbres",
    ),
    "leaps": Rule(("lines",), {"notes.lines.LEAP_COST": 0}, "test_a_scale_stays_with_one_player"),
    "attack": Rule(
        ("yin",), {"notes.single.ATTACK_S": 0}, "test_a_squeak_before_a_note_is_its_attack"
    ),
    "least confidence": Rule(
        ("yin",), {"notes.single.LEAST_CONFIDENCE": 0}, "test_denoising_saves_the_tune"
    ),
    "machine": Rule(
        RHYTHM,
        {"rhythm.counting.MACHINE_EXACTNESS": inf},
        "test_cases_that_break_exporters[triplet with a rest]",
    ),
    "strict margin": Rule(
        RHYTHM,
        {"rhythm.counting.STRICT_MARGIN": inf},
        "test_no_strict_grid_is_judged_for_free_playing",
    ),
    "closing margin": Rule(
        RHYTHM,
        {"rhythm.counting.CLOSING_MARGIN": inf},
        "test_a_short_closing_ritardando_keeps_its_note_values[0.06]",
    ),
    "closing beats": Rule(
        RHYTHM,
        {"rhythm.tracking.CLOSING_BEATS": -9},
        "test_a_short_closing_ritardando_keeps_its_note_values[0.14]",
    ),
    "odd bars": Rule(
        RHYTHM,
        {"rhythm.counting.with_odd_bars": unchanged},
        "test_an_odd_bar[A4 F#4 -D2 A3+C4 -2/4]",
    ),
    "second opinion": Rule(
        RHYTHM, {"rhythm.counting.with_second_opinion": unchanged}, "test_real_triplets_are_written"
    ),
    "kin": Rule(
        RHYTHM,
        {"rhythm.bars.KIN_SHARE": 0},
        "test_a_metre_that_the_network_never_learned_gets_its_downbeats",
    ),
    "long pickup": Rule(
        RHYTHM,
        {"rhythm.bars.LONG_PICKUP_COST": 0},
        "test_in_doubt_a_piece_does_not_begin_in_the_middle_of_a_bar",
    ),
    "related beats": Rule(
        RHYTHM, {"rhythm.tempi.RELATED_BEATS": {1: 1.0}}, "test_a_busier_passage_is_no_new_tempo"
    ),
    "rolls": Rule(
        RHYTHM,
        {"rhythm.moments.LONGEST_ROLL_S": 0},
        "test_a_spread_chord_is_one_chord_with_a_sign_if_it_is_slow[0.08-True]",
    ),
    "gathered": Rule(
        ("players",),
        {"rhythm.reading.gathered": unchanged},
        "test_a_ragged_chord_of_bowed_notes_is_one_chord",
    ),
    "synchronised": Rule(
        ("players",),
        {"rhythm.reading.synchronised": np.vstack},
        "test_two_players_who_are_a_little_apart_mean_one_moment",
    ),
    "lag": Rule(
        ("players",),
        {"rhythm.ensemble.USUAL_LAG_S": 0},
        "test_a_player_who_always_speaks_late_still_keeps_time",
    ),
    "swung sixteenths": Rule(
        (),  # The validation takes have no singer.
        {"rhythm.songbook.SWUNG_SIXTEENTH_COST": 0},
        "test_a_loosely_swung_tune_has_no_sixteenths",
    ),
    "likeness": Rule(
        ("taps",),
        {"rhythm.tapped._likeness": always(None)},
        "test_the_tapped_bars_show_where_the_bars_begin_after_a_slip",
    ),
    "moved": Rule(
        ("taps",),
        {"rhythm.tapped._moved_onto_taps": always(None)},
        "test_taps_hold_to_the_end_though_every_accent_comes_after_the_beat[waltz]",
    ),
    "steadier": Rule(
        ("taps",),
        {"rhythm.tapped.STEADIER": 0},
        "test_three_taps_fix_the_bars_of_even_notes[5/4-5-0]",
    ),
}


@contextmanager
def switched_off(rule: Rule) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in rule.without.items():
            stack.enter_context(patch(f"scorify.{name}", value))
        yield
