"""What the page knows of the written score: its bars, and each note as it is printed."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from scorify.core.chord_names import chord_name
from scorify.core.draft import DraftNote, DraftPiece
from scorify.core.drums import drum_of
from scorify.core.manuscript import Manuscript
from scorify.core.score import Score
from scorify.core.synthesis import drum_sound
from scorify.lyrics.shorthand import shorthand_of
from scorify.notation.staff import written_pitch
from scorify.notation.values import TICKS, in_ticks
from scorify.project.edits import DYNAMIC, PEDAL, TEMPO_WORDS, WORDS

GRACE_LEAD = 1e-4  # In the order of reading, each grace note comes so many quarter notes early.
Json = dict[str, Any]


class WrittenBar(NamedTuple):
    piece: DraftPiece
    line: Fraction
    start: Fraction  # It is later than the bar line in a pickup.
    end: Fraction


class PrintedHead(NamedTuple):
    note: int  # its id
    is_tied_to: bool  # It goes on from an earlier notehead.
    start_s: float
    end_s: float


def written_bars(manuscript: Manuscript) -> list[WrittenBar]:
    """One for each bar of the score."""
    spans = (
        (own, line, end)
        for own in manuscript.draft.pieces
        for line, end in own.printed(list(pairwise(own.grid.bar_lines)))
    )
    return [
        WrittenBar(own, line, end - time.length, end)
        for (own, line, end), time in zip(spans, manuscript.score.times, strict=False)
    ]


def echoed_bars(manuscript: Manuscript, origin_s: float) -> list[Json]:
    """Each bar of a later pass: when it sounds, and the printed bar that stands for it."""
    echoed = []
    first_bar = 0
    for own in manuscript.draft.pieces:
        lines_s = [round(own.clock.seconds(line) - origin_s, 3) for line in own.grid.bar_lines]
        echoed += [
            {
                "fromS": lines_s[bar],
                "toS": lines_s[bar + 1],
                "bar": first_bar + own.printed_bars[bar],
            }
            for repeat in own.repeats
            for bar in repeat.echoed
        ]
        first_bar += max(own.printed_bars) + 1
    return echoed


def timed_heads(score: Score, bars: list[WrittenBar]) -> Iterator[PrintedHead]:
    """Each notehead of a stretch and of its bars, in the order in which the file lists them."""
    for part in score.parts:
        for bar, *staves in zip(bars, *part.staves, strict=False):
            seconds = bar.piece.clock.seconds
            for voice in (voice for staff in staves for voice in staff.voices):
                ticks = accumulate((in_ticks(e.length) for e in voice), initial=in_ticks(bar.start))
                start_s = seconds(next(ticks) / TICKS)
                for event, end in zip(voice, ticks, strict=True):
                    end_s = seconds(end / TICKS)
                    yield from (
                        PrintedHead(note.id, False, start_s, start_s) for note in event.grace_notes
                    )
                    yield from (
                        PrintedHead(note.id, event.tied_from, start_s, end_s)
                        for note in event.notes
                    )
                    start_s = end_s


def note_facts(manuscript: Manuscript) -> dict[int, Json]:
    """By each note's id. Its `place` orders the notes, and its `row` counts staves from the top."""
    draft = manuscript.draft
    facts = {}
    staves = (draft.setups[part].staves for part in draft.shown_parts)
    first_rows = dict(zip(draft.shown_parts, accumulate(staves, initial=0), strict=False))
    shown = {part: index for index, part in enumerate(draft.shown_parts)}
    first_bar, first_place = 0, 0.0
    for index, own in enumerate(draft.pieces):
        marks = _Marks(own)
        for note in own.notes:
            start = float(note.start)
            bar = own.grid.bar_at(note.start)
            pitch = written_pitch(note.pitch, own.keys[bar], draft.setups[note.part].transposition)
            is_drum = note.part in draft.kits
            early_s = own.clock.seconds(start) - note.heard[0].note.onset_s
            facts[note.id] = {
                "part": shown[note.part],
                "piece": index,
                "bar": first_bar + own.printed_bars[bar],
                "place": first_place
                + start
                - GRACE_LEAD * note.is_grace * (2 + min(max(early_s, -0.9), 9)),
                "row": first_rows[note.part] + note.staff,
                "staff": note.staff,
                "pitch": note.pitch.midi,
                "name": drum_of(note.pitch.midi).name if is_drum else f"{pitch.name}{pitch.octave}",
                **({"drumSound": _drum_sound(note.pitch.midi)} if is_drum else {}),
                "length": str(note.length),
                "signs": [*note.signs, *marks.at(note, bar)],
                "atS": own.clock.seconds(start),
                "syllables": _shorthands(note),
            }
        first_bar += max(own.printed_bars) + 1
        first_place += float(own.grid.bar_lines[-1])
    return facts


def _drum_sound(key: int) -> Json:
    sound = drum_sound(key)
    return {"hz": sound.hz, "hissHz": sound.hiss_hz, "hiss": sound.hiss, "decayS": sound.decay_s}


def _shorthands(note: DraftNote) -> dict[int, str]:
    """By verse."""
    verses = groupby(note.syllables, key=lambda syllable: syllable.verse)
    return {verse: shorthand_of(list(own)).replace("\n", " ").strip() for verse, own in verses}


class _Marks:
    """The marks that can be removed at each note."""

    def __init__(self, piece: DraftPiece) -> None:
        self._bars = piece.bars
        self._dynamics = {
            (own.part, max(0, piece.grid.bar_at(own.position))) for own in piece.dynamics
        }
        self._pedals = defaultdict(list)
        for part, first, last in piece.pedals:
            for bar in range(piece.grid.bar_at(first), piece.grid.bar_at(last) + 1):
                self._pedals[part, bar].append((float(first), float(last)))

    def at(self, note: DraftNote, bar: int) -> Iterator[str]:
        if (note.part, bar) in self._dynamics:
            yield DYNAMIC
        if any(
            first <= float(note.start) <= last
            for first, last in self._pedals.get((note.part, bar), ())
        ):
            yield PEDAL
        if any(word in TEMPO_WORDS for word in self._bars[bar].words):
            yield WORDS


def bar_facts(
    manuscript: Manuscript,
    bars: list[WrittenBar],
    first_onsets_s: dict[int, float],
    origin_s: float,
) -> list[Json]:
    """A bar sounds `fromS` its line, or from an earlier note of its own, `toS` the next one's.

    Those two count from `origin_s`, and the other times are exact ones of the draft's clock.
    """
    score = manuscript.score
    facts = []
    for index, (piece, line, start, end) in enumerate(bars):
        seconds = piece.clock.seconds
        start_s = seconds(start)
        end_s = seconds(end)
        from_s = min(start_s, first_onsets_s.get(index, start_s))
        to_s = min(end_s, first_onsets_s.get(index + 1, end_s))
        if to_s <= from_s:
            to_s = end_s
        metre = score.times[index].metre
        beat_quarters = float(metre.beat_quarters)
        beats_s = [seconds(float(line) + beat * beat_quarters) for beat in range(metre.beats)]
        symbols = []
        for part in score.parts:
            for symbol in part.staves[0][index].chord_symbols:
                symbols.append({"atS": seconds(start + symbol.offset), "text": chord_name(symbol)})
        facts.append(
            {
                "number": score.bar_number(index),
                "fromS": round(from_s - origin_s, 3),
                "toS": round(to_s - origin_s, 3),
                "firstS": start_s,
                "beatsS": beats_s,
                "symbols": symbols,
            }
        )
    return facts
