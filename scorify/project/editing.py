"""Apply the user's edits to a draft. No decision is made again, so each changes what it names."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from scorify.core.chord_names import parse_chord
from scorify.core.draft import ANY_VOICE, SHORTEST_PLAYED_S, TOUCH, Draft, DraftNote, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.core.grid import PlacedNote
from scorify.core.keys import Pitch
from scorify.core.limits import LONGEST_S, MOST_EDITS, MOST_NOTES, RINGING_S
from scorify.core.lyrics import Syllable
from scorify.core.performance import LEFT_HAND, RIGHT_HAND, TIME_DECIMALS, Note
from scorify.lyrics.shorthand import parse_shorthand
from scorify.notation.spelling import spell
from scorify.project.edits import (
    DYNAMIC,
    PEDAL,
    TEMPO_WORDS,
    Add,
    Delete,
    Edit,
    Erase,
    NoteEdit,
    SetChord,
    SetHand,
    SetInTune,
    SetLength,
    SetPart,
    SetPitch,
    SetPosition,
    SetSign,
    SetSpelling,
    SetString,
    SetSyllable,
    SetVoice,
)
from scorify.project.places import STEP, Places

MIDDLE_C = 60
WORDS_REACH_BARS = 2
# After one of these the user vouches for the note, so it stays when it is no longer heard.
VOUCHING = (SetPitch, SetPosition, SetPart, SetInTune)
CLAIMING = (Add, SetPitch, SetPosition, SetPart, SetString)  # These ask for a string anew.
Kind = TypeVar("Kind", bound=NoteEdit)
Known = Mapping[int, tuple[int, Note]]  # each note that was ever heard, with its part, by its id


def edited(draft: Draft, edits: Sequence[Edit], known: Known) -> Draft:
    """The voices and the bars may not fit the result yet."""
    by_note = defaultdict(list)
    turns = {}
    for turn, edit in enumerate(edits, 1):
        if isinstance(edit, NoteEdit):
            by_note[edit.note].append(edit)
        if isinstance(edit, CLAIMING):
            turns[edit.note] = turn
    places = [Places(piece) for piece in draft.pieces]
    notes = [list(piece.notes) for piece in draft.pieces]
    for add, note in _missing_notes(draft, by_note, known):
        index = draft.piece_at(add.start_s, add.part)
        notes[index].append(_put_in(add, note, draft, draft.pieces[index], places[index]))
    pieces = []
    for piece, own, placing in zip(draft.pieces, notes, places, strict=True):
        kept = (note for note in own if not _last(Delete, by_note.get(note.id, ())))
        changed = [
            _edited_note(note, by_note[note.id], draft, piece, placing)
            if note.id in by_note
            else note
            for note in kept
        ]
        changed = [replace(n, last_edit=turns[n.id]) if n.id in turns else n for n in changed]
        pieces.append(piece.with_notes(changed))
    for edit in edits:
        if isinstance(edit, SetChord):
            index = draft.piece_at(edit.at_s)
            pieces[index] = _with_chord(pieces[index], places[index].at(edit.at_s), edit)
        elif isinstance(edit, Erase):
            index = draft.piece_at(edit.at_s, edit.part)
            pieces[index] = _erased(pieces[index], places[index].at(edit.at_s), edit)
    return draft.with_pieces(pieces)


def check_edits(edits: Sequence[Edit], known: Known) -> None:
    """Refuses edits that would take a score past the limits, before any work is done."""
    if len(edits) > MOST_EDITS:
        raise ScorifyError(
            f"A project may have {MOST_EDITS:,} edits; download the MusicXML, and go on in a "
            "score editor."
        )
    added = {edit.note for edit in edits if isinstance(edit, Add)}
    deleted = {edit.note for edit in edits if isinstance(edit, Delete)}
    if added and len((known.keys() | added) - deleted) > max(MOST_NOTES, len(known)):
        raise ScorifyError(
            f"With its edits the score would have over {MOST_NOTES:,} notes; add fewer."
        )
    times_s = [at for edit in edits for name, at in vars(edit).items() if name.endswith("_s")]
    onsets_s = [note.onset_s for _, note in known.values()] if times_s else [0.0]
    longest_s = max(LONGEST_S + RINGING_S, max(onsets_s) - min(onsets_s))
    if max(onsets_s + times_s) - min(onsets_s + times_s) > longest_s:
        raise ScorifyError(
            f"With its edits the score would last longer than {LONGEST_S // 3600} hours; add "
            "notes only within the music."
        )


def _last(kind: type[Kind], edits: Sequence[NoteEdit]) -> Kind | None:
    return next((edit for edit in reversed(edits) if isinstance(edit, kind)), None)


def _missing_notes(
    draft: Draft, by_note: Mapping[int, list[NoteEdit]], known: Known
) -> Iterable[tuple[Add, Note]]:
    """Those that were added, and those that the user vouched for but the draft lacks."""
    absent = [number for number in by_note if number not in draft.notes]
    if any(number in known for number in absent):
        in_trills = {played.id for _, note in draft.notes.values() for played in note.played}
        absent = [number for number in absent if number not in in_trills]
    for number in absent:
        if add := _last(Add, by_note[number]):
            yield (
                add,
                Note(*_played_span(add.start_s, add.end_s), add.midi, add.velocity, id=number),
            )
        elif number in known and any(isinstance(edit, VOUCHING) for edit in by_note[number]):
            part, note = known[number]
            yield Add(number, part, note.midi, note.onset_s, note.offset_s, note.velocity), note


def _played_span(start_s: float, end_s: float) -> tuple[float, float]:
    onset_s = round(max(0.0, start_s), TIME_DECIMALS)
    return onset_s, round(max(end_s, onset_s + SHORTEST_PLAYED_S), TIME_DECIMALS)


def _put_in(add: Add, note: Note, draft: Draft, piece: DraftPiece, places: Places) -> DraftNote:
    start = places.at(add.start_s)
    end = places.at(add.end_s)
    part = _nearest_part(add.part, draft)
    return DraftNote(
        add.note,
        part,
        start,
        end if end > start else start + STEP,
        spell([add.midi], piece.key_at(start))[0],
        (PlacedNote(start, note),),
        _usual_staff(add.midi, part, draft),
        ANY_VOICE,
        is_edited=True,
    )


def _nearest_part(part: int, draft: Draft) -> int:
    """Another listening may have found fewer parts. The drums stand in for no other."""
    pitched = [number for number in draft.setups if number == part or number not in draft.kits]
    return min(pitched or draft.setups, key=lambda number: abs(number - part))


def _usual_staff(midi: int, part: int, draft: Draft) -> int:
    return 1 if draft.setups[part].staves == 2 and midi < MIDDLE_C else 0


def _edited_note(
    note: DraftNote, edits: list[NoteEdit], draft: Draft, piece: DraftPiece, places: Places
) -> DraftNote:
    """It depends on the last edit of each kind alone, so an edit and its inverse cancel."""
    start, end = _span(note, edits, places)
    sent = _last(SetPart, edits)
    part = _nearest_part(sent.part, draft) if sent else note.part
    pitch = _pitch(note, edits, piece)
    staff = note.staff if part == note.part else _usual_staff(note.pitch.midi, part, draft)
    if hand := _last(SetHand, edits):
        staff = min(hand.staff, draft.setups[part].staves - 1)
    has_moved = (start, end, part, staff) != (note.start, note.end, note.part, note.staff)
    voice = ANY_VOICE if has_moved else note.voice
    if chosen := _last(SetVoice, edits):
        voice = chosen.voice
    fretted = _last(SetString, edits)
    string = fretted.string if fretted else note.string
    is_same = (pitch.midi, voice, string) == (note.pitch.midi, note.voice, note.string)
    changed = replace(
        note,
        part=part,
        start=start,
        end=end,
        pitch=pitch,
        staff=staff,
        voice=voice,
        string=string,
        signs=_signs(note, edits),
        syllables=_syllables(note, edits),
        is_edited=note.is_edited or has_moved or not is_same,
    )
    return _with_played(changed, _player_of(note, changed, edits, piece))


def _span(note: DraftNote, edits: list[NoteEdit], places: Places) -> tuple[Fraction, Fraction]:
    position = _last(SetPosition, edits)
    start = places.at(position.start_s) if position else note.start
    length = note.length
    if stated := _last(SetLength, edits):
        length = places.at(stated.end_s) - places.at(stated.start_s)
    return start, start + (length if length > 0 else STEP)


def _pitch(note: DraftNote, edits: list[NoteEdit], piece: DraftPiece) -> Pitch:
    stated = _last(SetPitch, edits)
    midi = stated.midi if stated else note.pitch.midi
    spellings = [edit.fifths for edit in edits if isinstance(edit, SetSpelling)]
    for fifths in reversed([note.pitch.fifths, *spellings]):
        if (7 * fifths - midi) % 12 == 0:
            return Pitch(midi, fifths)
    return spell([midi], piece.key_at(note.start))[0]


def _signs(note: DraftNote, edits: list[NoteEdit]) -> frozenset[str]:
    signs = note.signs
    for edit in edits:
        if isinstance(edit, SetSign):
            signs = signs | {edit.sign} if edit.is_on else signs - {edit.sign}
    return signs


def _syllables(note: DraftNote, edits: list[NoteEdit]) -> tuple[Syllable, ...]:
    texts = {edit.verse: edit.text for edit in edits if isinstance(edit, SetSyllable)}
    kept = [syllable for syllable in note.syllables if syllable.verse not in texts]
    stated = [own for verse, text in texts.items() for own in parse_shorthand(text, verse)]
    return tuple(sorted(kept + stated, key=lambda syllable: syllable.verse))


def _player_of(
    before: DraftNote, after: DraftNote, edits: list[NoteEdit], piece: DraftPiece
) -> Callable[[Note], Note]:
    """A function that makes each played note sound as the edited one is written."""
    position, length = _last(SetPosition, edits), _last(SetLength, edits)
    is_moved = position and not position.is_only_written and after.start != before.start
    is_resized = length and not length.is_only_written and after.length != before.length
    is_checked = is_moved or is_resized or _last(SetPitch, edits)
    whole = before.heard[0].note
    onset_s = piece.clock.seconds(after.start) if is_moved else whole.onset_s
    if is_moved and before.is_grace:  # It keeps its lead over the note that it goes with.
        onset_s += whole.onset_s - piece.clock.seconds(before.start)
    stretch = 1.0
    if is_moved or is_resized:
        length_s = TOUCH * (piece.clock.seconds(after.end) - onset_s)
        stretch = length_s / max(whole.offset_s - whole.onset_s, SHORTEST_PLAYED_S)

    def play(note: Note) -> Note:
        midi = note.midi + after.pitch.midi - before.pitch.midi
        note = replace(note, midi=min(max(midi, 0), 127))
        if is_checked:
            note = replace(note, confidence=1.0)
        if _last(SetHand, edits):
            note = replace(note, hand=LEFT_HAND if after.staff else RIGHT_HAND)
        if is_moved or is_resized:
            times_s = (note.onset_s, note.offset_s)
            on_s, off_s = _played_span(*(onset_s + stretch * (t - whole.onset_s) for t in times_s))
            note = replace(note, onset_s=on_s, offset_s=off_s, sustain_s=0.0)
        return note

    return play


def _with_played(note: DraftNote, play: Callable[[Note], Note]) -> DraftNote:
    heard = (
        replace(placed, note=play(placed.note), trill=tuple(map(play, placed.trill)))
        for placed in note.heard
    )
    return replace(note, heard=tuple(heard))


def _with_chord(piece: DraftPiece, position: Fraction, edit: SetChord) -> DraftPiece:
    symbols = [symbol for symbol in piece.symbols if symbol.offset != position]
    if edit.name:
        symbols.append(parse_chord(edit.name, position))
    return replace(piece, symbols=tuple(sorted(symbols, key=lambda symbol: symbol.offset)))


def _erased(piece: DraftPiece, position: Fraction, edit: Erase) -> DraftPiece:
    """The piece without the pedal mark at this position, or its bar's dynamics or tempo words."""
    bar = max(0, piece.grid.bar_at(position))
    if edit.mark == PEDAL:
        pedals = (
            pedal
            for pedal in piece.pedals
            if not (pedal.part == edit.part and pedal.first <= position <= pedal.last)
        )
        return replace(piece, pedals=tuple(pedals))
    if edit.mark == DYNAMIC:
        dynamics = (
            mark
            for mark in piece.dynamics
            if not (mark.part == edit.part and max(0, piece.grid.bar_at(mark.position)) == bar)
        )
        return replace(piece, dynamics=tuple(dynamics))
    return _without_tempo_words(piece, bar)


def _without_tempo_words(piece: DraftPiece, near_bar: int) -> DraftPiece:
    # Bar tools move the words a little, so the nearest ones are meant.
    bars = list(piece.bars)
    first = max(0, near_bar - WORDS_REACH_BARS)
    stop = min(len(bars), near_bar + WORDS_REACH_BARS + 1)
    marked = [index for index in range(first, stop) if set(bars[index].words) & set(TEMPO_WORDS)]
    nearest = min(marked, key=lambda index: abs(index - near_bar), default=near_bar)
    other_words = tuple(word for word in bars[nearest].words if word not in TEMPO_WORDS)
    bars[nearest] = replace(bars[nearest], words=other_words)
    return replace(piece, bars=tuple(bars))
