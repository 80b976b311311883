"""The tones of one staff as chords in one voice, or in two where one is held under another."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from scorify.notation.lengths import Tone

UPPER, LOWER = 0, 1
RING_TOLERANCE_S = 0.12
SMALLEST_BASS_GAP = 3  # semitones


@dataclass
class Chord:
    start: Fraction
    end: Fraction
    tones: list[Tone]  # from the lowest up
    voice: int = UPPER
    alone: bool = True  # nothing else on the staff sounds with it

    @property
    def height(self) -> float:
        return (self.tones[0].midi + self.tones[-1].midi) / 2


def into_voices(tones: Sequence[Tone], *, has_bass: bool) -> tuple[list[Chord], list[Chord]]:
    """The upper voice and the lower, which is empty unless it is needed."""
    ordered = _without_ringing(sorted(tones, key=lambda tone: (tone.start, tone.midi)), has_bass)
    chords: list[Chord] = []
    sounding: list[Chord] = []
    for start, together in groupby(ordered, key=lambda tone: tone.start):
        struck = list(together)
        sounding = _make_room([chord for chord in sounding if chord.end > start], struck)
        new = [_beside(sounding[0], struck)] if sounding else list(_by_length(struck))
        chords += new
        sounding += new
    return [c for c in chords if c.voice == UPPER], [c for c in chords if c.voice == LOWER]


def _without_ringing(tones: list[Tone], has_bass: bool) -> list[Tone]:
    """Cut short the notes that only ring on, under a pedal or on an open string.

    They stop together with the notes played after them. Of these only the bass is written long.
    """
    starts, result = [tone.start for tone in tones], []
    for tone in tones:
        during = tones[bisect_right(starts, tone.start) : bisect_left(starts, tone.end)]
        released_s = tone.placed.note.offset_s - RING_TOLERANCE_S
        ringing = [
            t
            for t in during
            if t.start < during[-1].start < t.end and t.placed.note.offset_s > released_s
        ]
        is_bass = (
            has_bass
            and tone.start.denominator == 1
            and all(t.midi >= tone.midi + SMALLEST_BASS_GAP for t in during)
        )
        result.append(replace(tone, end=during[0].start) if ringing and not is_bass else tone)
    return result


def _make_room(sounding: list[Chord], struck: list[Tone]) -> list[Chord]:
    """End a chord whose note is struck again and, if both voices are busy, the nearer of them."""
    again = {tone.midi for tone in struck}
    free = [chord for chord in sounding if again.isdisjoint(tone.midi for tone in chord.tones)]
    middle = (struck[0].midi + struck[-1].midi) / 2
    kept = [max(free, key=lambda chord: abs(chord.height - middle))] if free else []
    for chord in sounding:
        if not kept or chord is not kept[0]:
            chord.end = struck[0].start
    return kept


def _chord(tones: list[Tone], voice: int = UPPER, *, alone: bool) -> Chord:
    ends = sorted(tone.end for tone in tones)
    return Chord(tones[0].start, ends[len(ends) // 2], tones, voice, alone)


def _beside(held: Chord, struck: list[Tone]) -> Chord:
    chord = _chord(struck, alone=False)
    if held.alone:
        held.voice, held.alone = LOWER if held.height < chord.height else UPPER, False
    chord.voice = 1 - held.voice
    return chord


def _by_length(struck: list[Tone]) -> Iterator[Chord]:
    """One chord; or two, if the top or the bottom of it is held clearly longer than the rest."""
    splits = [
        (_chord(struck[:i], LOWER, alone=False), _chord(struck[i:], alone=False))
        for i in range(1, len(struck))
    ]
    unlike = [
        pair
        for pair in splits
        if min(c.end for c in pair) - pair[0].start
        <= (max(c.end for c in pair) - pair[0].start) * 2 / 3
    ]
    if unlike and max(tone.end - tone.start for tone in struck) >= 1:
        yield from min(
            unlike, key=lambda pair: sum(tone.end != c.end for c in pair for tone in c.tones)
        )
    else:
        yield _chord(struck, alone=True)
