"""The rules, and how each is switched off. The tests use this table too."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import inf
from typing import NamedTuple
from unittest.mock import patch

import numpy as np


class Rule(NamedTuple):
    suites: tuple[str, ...]  # It is measured on these.
    without: dict[str, object]  # Without the rule, these names in `scorify` have these values.


def unchanged(first: object, *_: object, **__: object) -> object:
    return first


def always(answer: object):
    return lambda *_, **__: answer


AUTO = ("auto",)
DECODERS = ("auto", "klapuri")
RULES = {
    "proofreader": Rule(("listening",), {"methods.proofread": unchanged}),
    "tones": Rule(AUTO, {"notes.players.tone_votes": always(np.zeros(13))}),
    "strays": Rule(("listening",), {"listening._are_strays": always(False)}),
    "over piano": Rule(
        AUTO,
        {
            "notes.players.LEAST_PRESENCE_OVER_PIANO": 0.2,
            "notes.players.MOST_STRUCK_LEAD_OVER_PIANO": 0.25,
        },
    ),
    "one bow": Rule(AUTO, {"notes.players.BOWED_DUET_SHARE": 0}),
    "fewest lead": Rule(AUTO, {"notes.players.FEWEST_LEAD_NOTES": 1}),
    "backing share": Rule(AUTO, {"notes.players.LEAST_BACKING_SHARE": 1e-9}),
    "struck lead": Rule(
        AUTO, {"notes.players.MOST_STRUCK_LEAD": 2, "notes.players.MOST_STRUCK_LEAD_OVER_PIANO": 2}
    ),
    "fuller": Rule(AUTO, {"notes.players.MOST_FULLER_SHARE": 1}),
    "off neck": Rule(AUTO, {"notes.players.SURE_NOTE": 0}),
    "count-in": Rule(AUTO, {"notes.players.without_count_in": unchanged}),
    "renamed": Rule(AUTO, {"notes.players.renamed": unchanged}),
    "sung line": Rule(AUTO, {"notes.passages._is_sung": always(False)}),
    "missed": Rule(AUTO, {"notes.passages._missed": always([])}),
    "fragments": Rule(DECODERS, {"notes.fragments._without_fragments": unchanged}),
    "faint": Rule(DECODERS, {"notes.fragments.FAINT": 1e-6, "notes.fragments.INAUDIBLE": 1e-6}),
    "false repeats": Rule(DECODERS, {"notes.fragments._without_false_repeats": unchanged}),
    "wavering": Rule(DECODERS, {"notes.fragments._wavering_db": always(0.0)}),
    "swell": Rule(DECODERS, {"notes.fragments._after_swell": unchanged}),
    "flat": Rule(DECODERS, {"notes.fragments.LEAST_RISE_DB": -inf}),
    "neighbours": Rule(DECODERS, {"notes.melody.NEIGHBOUR_SHARE": 0}),
    "loudness": Rule(AUTO, {"notes.melody.LOUDNESS_PULL": 0}),
    "overtone cost": Rule(("klapuri",), {"notes.melody.OVERTONE_COST": 0}),
    "drift": Rule(DECODERS, {"notes.melody.FAINT_ONSET": 0}),
    "continues": Rule(DECODERS, {"notes.melody._continues": always(False)}),
    "repeat": Rule(DECODERS, {"notes.chords.REPEAT": 0.55}),
    "unannounced": Rule(DECODERS, {"notes.chords.FAINT_ONSET": 2}),
    "overtones": Rule(("klapuri",), {"notes.chords._without_overtones": unchanged}),
    "gaps": Rule(DECODERS, {"notes.chords.LONGEST_GAP_S": 0}),
    "short chords": Rule(AUTO, {"notes.texture._has_short_chords": always(False)}),
    "background": Rule(DECODERS, {"notes.texture.BACKGROUND_DB": inf}),
    "crossing": Rule(("lines",), {"notes.lines.CROSSING_COST": 0}),
    "timbre": Rule(("lines",), {"notes.lines.TIMBRE_WEIGHT": 0}),
    "leaps": Rule(("lines",), {"notes.lines.LEAP_COST": 0}),
    "attack": Rule(("yin",), {"notes.single.ATTACK_S": 0}),
    "tail": Rule(("yin",), {"notes.single._is_tail": always(False)}),
    "least confidence": Rule(("yin",), {"notes.single.LEAST_CONFIDENCE": 0}),
    "faded": Rule(("yin",), {"notes.segments.FADED_DB": 200}),
    "strict margin": Rule(("rhythm",), {"rhythm.counting.STRICT_MARGIN": inf}),
    "closing margin": Rule(("rhythm",), {"rhythm.counting.CLOSING_MARGIN": inf}),
    "machine": Rule(("rhythm",), {"rhythm.counting._is_machine_time": always(False)}),
    "odd bars": Rule(("rhythm",), {"rhythm.counting._with_odd_bars": unchanged}),
    "second opinion": Rule(("rhythm",), {"rhythm.counting.with_second_opinion": unchanged}),
    "kin": Rule(("rhythm",), {"rhythm.bars.KIN_SHARE": 0}),
    "long pickup": Rule(("rhythm",), {"rhythm.bars.LONG_PICKUP_COST": 0}),
    "two four": Rule(("rhythm",), {"rhythm.bars.TWO_FOUR_ODDS": 1}),
    "free odd bar": Rule(("rhythm",), {"rhythm.bars.FREE_ODD_BAR_COST": 7.0}),
    "related beats": Rule(("rhythm",), {"rhythm.tempi.RELATED_BEATS": {}}),
    "double and half": Rule(("rhythm",), {"rhythm.tempi.SHORT_PIECE_S": 0}),
    "pauses": Rule(("rhythm",), {"rhythm.tracking.PAUSE_COST": 1e4}),
    "closing beats": Rule(("rhythm",), {"rhythm.tracking.CLOSING_BEATS": -9}),
    "looseness": Rule(("rhythm",), {"rhythm.positions._looseness": always(1.0)}),
    "ornament error": Rule(("rhythm",), {"rhythm.positions.ORNAMENT_ERROR_S": 0}),
    "rolls": Rule(("rhythm",), {"rhythm.moments.LONGEST_ROLL_S": 0}),
    "waltz": Rule(("rhythm",), {"rhythm.section._is_waltz": always(False)}),
    "gathered": Rule(("players",), {"rhythm.reading.gathered": unchanged}),
    "synchronised": Rule(("players",), {"rhythm.reading.synchronised": np.vstack}),
    "lag": Rule(("players",), {"rhythm.ensemble.USUAL_LAG_S": 0}),
    "likeness": Rule(("taps",), {"rhythm.tapped._like_tapped_bars": unchanged}),
    "moved": Rule(("taps",), {"rhythm.tapped._moved_onto_taps": always(None)}),
    "steadier": Rule(("taps",), {"rhythm.tapped.STEADIER": 0}),
}


@contextmanager
def switched_off(rule: Rule) -> Iterator[None]:
    with ExitStack() as stack:
        for name, value in rule.without.items():
            stack.enter_context(patch(f"scorify.{name}", value))
        yield
