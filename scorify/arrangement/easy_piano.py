"""An easy piano piece from a lead sheet: the tune, over one plain chord at a time."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import median

from scorify.core.draft import Draft, DraftNote, DraftPiece, PartSetup
from scorify.core.errors import warn
from scorify.core.grid import PlacedNote
from scorify.core.instruments import INSTRUMENTS
from scorify.core.keys import Key, Pitch
from scorify.core.performance import LEFT_HAND, Note
from scorify.core.score import NO_CHORD, ChordSymbol
from scorify.core.settings import Settings

PIANIST = PartSetup(INSTRUMENTS["piano"], 2, 0, False, None, "treble")
TUNE_MIDDLES = range(61, 80)  # A tune whose middle lies elsewhere moves by octaves.
LOWEST_HOME_MIDI = 43  # The left hand lies on the tonic from G2 up.
BOTTOM_NOTES = range(41, 58)
WIDEST_REACH = 9  # This many semitones are a sixth.
INVERSION_COST = 3.5  # The hand moves this many semitones further to play a chord on its bass.
QUICKEST_CHORD_S = 0.7  # A shorter chord gets only its bass note.
SOFTNESS = 0.8  # The left hand's velocity is this share of the tune's.
# The third and the fifth of a kind of chord, in fifths from its root, by how its name begins.
MAJOR_TRIAD = (4, 1)
TRIADS = {
    "minor": (-3, 1),
    "major-minor": (-3, 1),
    "diminished": (-3, -6),
    "half-diminished": (-3, -6),
    "augmented": (4, 8),
    "suspended-fourth": (-1, 1),
    "suspended-second": (2, 1),
    "power": (1,),
}
# Nobody played the left hand, so its ids are negative. They come from the time, so that edits find
# them again. Each chord has room for three, and the multiples of four are for notes that are added.
IDS_PER_CHORD = 4
ID_STEP_S = 0.01
EARLIEST_S = -100.0


def for_easy_piano(settings: Settings) -> Settings:
    """It is made from a lead sheet in simple rhythm."""
    return replace(settings, lead_sheet=True, simple=True, tab=False)


def as_easy_piano(draft: Draft) -> Draft:
    (part,) = draft.shown_parts
    if not any(piece.symbols for piece in draft.pieces):
        warn("The left hand is empty, since it plays the chord symbols; type some on the page.")
    pieces = []
    for piece in map(_in_reach, draft.pieces):
        pieces.append(piece.with_notes([*piece.notes, *_left_hand(piece, part)]))
    piano = replace(draft.parts[part], instrument="piano", name=None, program=None)
    return Draft(draft.parts | {part: piano}, draft.setups | {part: PIANIST}, tuple(pieces))


def _in_reach(piece: DraftPiece) -> DraftPiece:
    """With the tune on the treble staff. Edited notes have no say, or one could move the rest."""
    notes = [note for note in piece.notes if not note.is_edited] or piece.notes
    middle = int(median(note.pitch.midi for note in notes))
    fitting = (steps for steps in range(-120, 121, 12) if middle + steps in TUNE_MIDDLES)
    semitones = min(fitting, key=abs)
    moved = tuple(note.moved(semitones) for note in piece.notes)
    return replace(piece, notes=moved, semitones=piece.semitones + semitones)


def _left_hand(piece: DraftPiece, part: int) -> Iterator[DraftNote]:
    """The notes that play the piece's chord symbols, under its tune."""
    tune_by_bar = defaultdict(list)
    for note in piece.notes:
        for bar in range(piece.grid.bar_at(note.start), piece.grid.bar_at(note.end) + 1):
            tune_by_bar[bar].append(note)
    tune_velocity = median(note.heard[0].note.velocity for note in piece.notes)
    velocity = max(1, round(SOFTNESS * tune_velocity))
    for bar, start, end, symbol in _chords(piece):
        above = [note for note in tune_by_bar[bar] if note.start < end and start < note.end]
        ceiling = min((note.pitch.midi for note in above), default=128)
        is_quick = (end - start) * piece.clock.usual_quarter_s < QUICKEST_CHORD_S
        pitches = _voicing(symbol, piece.keys[bar], ceiling, is_quick)
        onset_s = piece.clock.seconds(start)
        chord_id = -IDS_PER_CHORD * round((onset_s - EARLIEST_S) / ID_STEP_S)
        for member, pitch in pitches.items():
            played = Note(max(0.0, onset_s), 0.0, pitch.midi, velocity, hand=LEFT_HAND)
            note = DraftNote(
                id=chord_id - 1 - member,
                part=part,
                start=start,
                end=end,
                pitch=pitch,
                heard=(PlacedNote(start, played),),
                staff=1,
            )
            yield piece.with_span(note, start, end)


def _chords(piece: DraftPiece) -> Iterator[tuple[int, Fraction, Fraction, ChordSymbol]]:
    """The bar, the start and the end of each. A bar has one or two, and a pickup has none."""
    offsets = [symbol.offset for symbol in piece.symbols]
    first = min([*(note.start for note in piece.notes), *offsets])
    last_end = max(note.end for note in piece.notes)
    last_symbol = offsets[-1] if offsets else first
    for bar, line in enumerate(piece.grid.bar_lines[:-1]):
        metre = piece.bars[bar].metre
        is_pickup = line < first and first - line >= min(Fraction(1), metre.beat_quarters)
        if is_pickup or (line >= last_end and line > last_symbol):
            continue
        by_beat = []
        for beat in range(metre.beats):
            middle = line + (beat + Fraction(1, 2)) * metre.beat_quarters
            latest = bisect_right(offsets, middle) - 1
            # All get the same offset, so that equal chords are counted together.
            by_beat.append(piece.symbols[latest]._replace(offset=line) if latest >= 0 else None)
        half = (metre.beats + 1) // 2
        halves = [_commonest(symbols) for symbols in (by_beat[:half], by_beat[half:]) if symbols]
        cuts = [line, line + half * metre.beat_quarters, line + metre.bar_quarters]
        if len(set(map(_triad, halves))) == 1:
            halves = halves[:1]
            cuts = [cuts[0], cuts[-1]]
        for symbol, start, end in zip(halves, cuts, cuts[1:], strict=False):
            if symbol and symbol.kind != NO_CHORD:
                yield bar, start, end, symbol


def _commonest(symbols: Sequence[ChordSymbol | None]) -> ChordSymbol | None:
    return Counter(symbols).most_common(1)[0][0]


def _triad(symbol: ChordSymbol | None) -> tuple[int, ...]:
    """The root, the third and the fifth, on the line of fifths."""
    if symbol is None or symbol.kind == NO_CHORD:
        return ()
    above = next((own for name, own in TRIADS.items() if symbol.kind.startswith(name)), MAJOR_TRIAD)
    if altered := [degree.alter for degree in symbol.degrees if degree.number == 5]:
        above = (*above[:-1], 1 + 7 * altered[0])
    return tuple(symbol.root.fifths + fifths for fifths in (0, *above))


def _voicing(symbol: ChordSymbol, key: Key, ceiling: int, is_quick: bool) -> dict[int, Pitch]:
    """A close triad near the tonic and under the `ceiling`, or else the bass note.

    The pitches are by their place in the triad.
    """
    home_midi = _lowest_from(LOWEST_HOME_MIDI, key.tonic_fifths).midi
    bass_fifths = (symbol.bass or symbol.root).fifths
    choices = []
    for bottom in () if is_quick else BOTTOM_NOTES:
        pitches = [_lowest_from(bottom, fifths) for fifths in _triad(symbol)]
        lowest, *_, highest = sorted(pitch.midi for pitch in pitches)
        if lowest == bottom and highest - lowest <= WIDEST_REACH and highest < ceiling:
            is_inverted = _lowest_from(bottom, bass_fifths).midi != bottom
            cost = abs(bottom - home_midi) + (INVERSION_COST if is_inverted else 0)
            choices.append((cost, pitches))
    if choices:
        _, cheapest = min(choices, key=lambda choice: choice[0])
        return dict(enumerate(cheapest))
    bass = _lowest_from(home_midi - 6, bass_fifths)
    return {0: bass if bass.midi < ceiling else Pitch(bass.midi - 12, bass_fifths)}


def _lowest_from(midi: int, fifths: int) -> Pitch:
    """The lowest pitch at or over `midi` that has this place on the line of fifths."""
    return Pitch(midi + (7 * fifths - midi) % 12, fifths)
