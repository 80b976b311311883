"""What a musician does to the selected notes, each as the edits that state its result."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from scorify.core.chord_names import chord_name, moved_by_fifths, parse_chord
from scorify.core.draft import GRACE, Draft, DraftNote, DraftPiece
from scorify.core.errors import ScorifyError
from scorify.core.keys import LETTERS_BY_FIFTHS, Key, Pitch
from scorify.core.score import TRILL
from scorify.notation.key import transposed
from scorify.notation.lengths import DIVISIONS
from scorify.notation.shapes import strings_for
from scorify.notation.values import DOTTED
from scorify.notation.writing import graces_by_note
from scorify.project.edits import (
    DYNAMIC,
    PEDAL,
    TEMPO_WORDS,
    WORDS,
    Add,
    Delete,
    Edit,
    Erase,
    SetChord,
    SetHand,
    SetLength,
    SetPart,
    SetPitch,
    SetPosition,
    SetSign,
    SetSpelling,
    SetString,
    SetVoice,
)
from scorify.project.places import STEP, Places

LONGEST_QUARTERS = 64
SCALE = "CDEFGAB"
THIRD_FIFTHS = 4
SPELLINGS = range(-15, 20)  # from F double flat to B double sharp, on the line of fifths
SINGLE_SPELLINGS = range(-8, 13)
DRAWING_REACH_S = 0.09  # A drawn note begins with a note or an eighth that is this near.
SECONDS_PER_SEMITONE = 0.25  # This weighs time against pitch, to find the nearest note.
Edits = Iterator[Edit]


@dataclass
class Selection:
    """Some notes of a draft. An action may choose others to be selected after it."""

    draft: Draft
    ids: list[int]
    next_id: int
    added: list[int] = field(default_factory=list)
    reused: list[int] = field(default_factory=list)  # These were there, and stand for new ones.

    def __post_init__(self) -> None:
        self.ids = list(dict.fromkeys(self.ids))
        if not all(number in self.draft.notes for number in self.ids):
            raise ScorifyError("That note is no longer there; select another.")

    @property
    def notes(self) -> list[DraftNote]:
        """In the order in which they are read."""
        placed = (self.draft.notes[number] for number in self.ids)
        return [
            note for _, note in sorted(placed, key=lambda p: (p[0], p[1].start, p[1].pitch.midi))
        ]

    @property
    def mains(self) -> list[DraftNote]:
        """A grace note has no length or place of its own."""
        if mains := [note for note in self.notes if not note.is_grace]:
            return mains
        raise ScorifyError(
            "A grace note has no length or place of its own; make it full size first."
        )

    def piece_of(self, note: DraftNote) -> DraftPiece:
        return self.draft.pieces[self.draft.notes[note.id][0]]

    def staff_of(self, note: DraftNote) -> list[DraftNote]:
        """All full-size notes of the note's staff, in its piece."""
        return [
            other
            for other in self.piece_of(note).notes
            if (other.part, other.staff) == (note.part, note.staff) and not other.is_grace
        ]

    def with_graces(self, notes: Sequence[DraftNote]) -> list[tuple[DraftNote, DraftNote]]:
        """Pairs of a note or a grace note, and the note that it goes with.

        Grace notes stay while a note of their chord does.
        """
        ids, graces = {note.id for note in notes}, dict[int, list[DraftNote]]()
        for index, part in {(self.draft.notes[note.id][0], note.part) for note in notes}:
            own = [note for note in self.draft.pieces[index].notes if note.part == part]
            for main, small in graces_by_note(own).items():
                note = self.draft.notes[main][1]
                chord = (n for n in own if (n.start, n.staff) == (note.start, note.staff))
                if all(other.id in ids or other.is_grace for other in chord):
                    graces[main] = small
        return [(own, note) for note in notes for own in (note, *graces.get(note.id, ()))]


def _seconds(chosen: Selection, note: DraftNote, position: Fraction) -> float:
    """The time of a place at which something of the note's piece is to begin."""
    time_s = chosen.piece_of(note).clock.seconds(position)
    pieces, index = chosen.draft.pieces, chosen.draft.notes[note.id][0]
    found = chosen.draft.piece_at(time_s, note.part)
    if found != index and pieces[found].tune == pieces[index].tune:
        raise ScorifyError("That place belongs to another piece; join the two pieces first.")
    return time_s


def _check_span(start: Fraction, end: Fraction) -> None:
    is_writable = all(
        any(known % at.denominator == 0 for known in DIVISIONS) for at in (start, end)
    )
    if end <= start or not is_writable:
        raise ScorifyError("That rhythm is too fine to be written; choose a longer value.")
    if end - start > LONGEST_QUARTERS:
        raise ScorifyError("The note cannot be any longer.")


def _placed(chosen: Selection, spans: dict[int, tuple[Fraction, Fraction]]) -> Edits:
    """The edits that give notes these starts and ends, by their ids."""
    notes = [chosen.draft.notes[number][1] for number in spans]
    for own, note in chosen.with_graces(notes):
        start, end = spans[note.id]
        _check_span(start, end)
        clock = chosen.piece_of(note).clock
        if start != note.start:
            yield SetPosition(own.id, _seconds(chosen, note, start))
        if end - start != note.length:
            yield SetLength(own.id, clock.seconds(start), clock.seconds(end))


def move_pitch(chosen: Selection, semitones: int) -> Edits:
    """By no semitones, it says that the note is right."""
    for note in chosen.notes:
        if not 0 <= note.pitch.midi + semitones <= 127:
            raise ScorifyError("The note cannot go any further.")
        yield SetPitch(note.id, note.pitch.midi + semitones)


def _written_key(chosen: Selection, note: DraftNote) -> tuple[Key, int]:
    """The key that the note's player reads, and the fifths from written to sounding."""
    sounding = chosen.piece_of(note).key_at(note.start)
    written = transposed(sounding, chosen.draft.players[note.part].transposition)
    return written, sounding.fifths - written.fifths


def _lettered(chosen: Selection, note: DraftNote, letter: str, lowest: int) -> Pitch:
    """The first sounding pitch from `lowest` up that is written with this letter of the key."""
    key, to_sounding = _written_key(chosen, note)
    fifths = (LETTERS_BY_FIFTHS.index(letter) - key.fifths) % 7 - 1 + key.fifths + to_sounding
    midi = lowest + (7 * fifths - lowest) % 12
    if not 0 <= midi <= 127:
        raise ScorifyError("The note cannot go any further.")
    return Pitch(midi, fifths)


def set_letter(chosen: Selection, letter: str) -> Edits:
    for note in chosen.notes:
        pitch = _lettered(chosen, note, letter, note.pitch.midi - 6)
        yield SetPitch(note.id, pitch.midi)
        yield SetSpelling(note.id, pitch.fifths)


def move_on_staff(chosen: Selection, steps: int) -> Edits:
    """By lines and spaces, to a note of the key."""
    for note in chosen.notes:
        written = Pitch(0, note.pitch.fifths - _written_key(chosen, note)[1])
        letter = SCALE[(SCALE.index(written.letter) + steps) % len(SCALE)]
        near_midi = note.pitch.midi + round(12 * steps / len(SCALE))
        pitch = _lettered(chosen, note, letter, near_midi - 6)
        yield SetPitch(note.id, pitch.midi)
        yield SetSpelling(note.id, pitch.fifths)


def respell(chosen: Selection) -> Edits:
    """The next name of the same pitch. A double sharp or flat comes only if there is no other."""
    for note in chosen.notes:
        to_sounding = _written_key(chosen, note)[1]
        written = note.pitch.fifths - to_sounding
        names = [own for own in SINGLE_SPELLINGS if (own - written) % 12 == 0]
        if len(names) == 1:
            names = [own for own in SPELLINGS if (own - written) % 12 == 0]
        following = next((own for own in names if own > written), names[0])
        yield SetSpelling(note.id, following + to_sounding)


def set_length(chosen: Selection, quarters: Fraction) -> Edits:
    return _placed(chosen, {note.id: (note.start, note.start + quarters) for note in chosen.mains})


def scale_length(chosen: Selection, factor: Fraction) -> Edits:
    spans = {note.id: (note.start, note.start + note.length * factor) for note in chosen.mains}
    return _placed(chosen, spans)


def toggle_dot(chosen: Selection) -> Edits:
    are_dotted = all(note.length in DOTTED or note.length == 12 for note in chosen.mains)
    return scale_length(chosen, Fraction(2, 3) if are_dotted else Fraction(3, 2))


def toggle_triplet(chosen: Selection) -> Edits:
    """Three notes that fill a plain value share it evenly. Others shrink by a third, or grow."""
    notes = _in_one_piece(chosen)
    starts = sorted({note.start for note in notes})
    first = starts[0]
    step = (max(note.end for note in notes) - first) / len(starts)
    even = {n.id: (at := first + step * starts.index(n.start), at + step) for n in notes}
    is_even = all(even[note.id] == (note.start, note.end) for note in notes)
    if len(starts) % 3 == 0 and step.denominator % 3 == 0 and not is_even:
        return _placed(chosen, even)
    factor = Fraction(3, 2) if notes[0].length.denominator % 3 == 0 else Fraction(2, 3)
    spans = {
        note.id: (first + (note.start - first) * factor, first + (note.end - first) * factor)
        for note in notes
    }
    return _placed(chosen, spans)


def _in_one_piece(chosen: Selection) -> list[DraftNote]:
    if len({chosen.draft.notes[number][0] for number in chosen.ids}) > 1:
        raise ScorifyError("Those notes are in different pieces; select notes of one piece.")
    return chosen.mains


def hold(chosen: Selection) -> Edits:
    """Each note lasts until the next one of its staff, or the last one until its bar ends."""
    spans = {}
    starts_of: dict[tuple[int, int, int], list[Fraction]] = {}
    for note in chosen.mains:
        staff = (chosen.draft.notes[note.id][0], note.part, note.staff)
        if staff not in starts_of:
            starts_of[staff] = sorted({other.start for other in chosen.staff_of(note)})
        grid = chosen.piece_of(note).grid
        bar_end = grid.bar_lines[grid.bar_at(note.start) + 1]
        later = (start for start in starts_of[staff] if start > note.start)
        spans[note.id] = (note.start, next(later, bar_end))
    return _placed(chosen, spans)


def move(chosen: Selection, quarters: Fraction) -> Edits:
    spans = {note.id: (note.start + quarters, note.end + quarters) for note in chosen.mains}
    return _placed(chosen, spans)


def move_start(chosen: Selection, quarters: Fraction) -> Edits:
    """The note's end stays, and a note that ends where it begins ends where it will begin."""
    spans = {note.id: (note.start + quarters, note.end) for note in chosen.mains}
    for note in chosen.mains:
        start = note.start + quarters
        for before in chosen.staff_of(note):
            if before.voice == note.voice and min(start, note.start) <= before.end <= note.start:
                spans[before.id] = (spans.get(before.id, (before.start,))[0], start)
    return _stepped(chosen, spans)


def move_end(chosen: Selection, quarters: Fraction) -> Edits:
    return _stepped(chosen, {note.id: (note.start, note.end + quarters) for note in chosen.mains})


def _stepped(chosen: Selection, spans: dict[int, tuple[Fraction, Fraction]]) -> Edits:
    if any(end <= start for start, end in spans.values()):
        raise ScorifyError("A note would have no length left; choose a smaller step.")
    return _placed(chosen, spans)


def _added(chosen: Selection, like: DraftNote, midi: int, start: Fraction, end: Fraction) -> Edits:
    """A new note on the staff of another."""
    _check_span(start, end)
    number = chosen.next_id + len(chosen.added)
    chosen.added.append(number)
    start_s, end_s = _seconds(chosen, like, start), chosen.piece_of(like).clock.seconds(end)
    yield Add(number, like.part, midi, start_s, end_s, like.heard[0].note.velocity)
    if chosen.draft.players[like.part].staves > 1:
        yield SetHand(number, like.staff)


def split(chosen: Selection) -> Edits:
    """Into halves, or a dotted note into its note and its dot."""
    spans = {}
    for note in chosen.mains:
        is_dotted = note.length.numerator % 3 == 0
        middle = note.start + note.length * (Fraction(2, 3) if is_dotted else Fraction(1, 2))
        spans[note.id] = (note.start, middle)
        yield from _added(chosen, note, note.pitch.midi, middle, note.end)
        yield SetSpelling(chosen.added[-1], note.pitch.fifths)
        if note.string:
            yield SetString(chosen.added[-1], note.string)
    yield from _placed(chosen, spans)


def join(chosen: Selection) -> Edits:
    """The notes of a line become its first one. In chords, the notes of each pitch are joined."""
    notes = _in_one_piece(chosen)
    if len({note.start for note in notes}) == 1:
        notes += filter(None, [_next_to_join(chosen, note, len(notes) == 1) for note in notes])
    is_line = len({note.start for note in notes}) == len(notes)
    runs = defaultdict(list)
    for note in {note.id: note for note in notes}.values():
        runs[note.part, note.staff, 0 if is_line else note.pitch.midi].append(note)
    joined = [run for run in runs.values() if len(run) > 1]
    if not joined:
        raise ScorifyError("No note follows that it can be joined with; select both notes.")
    chosen.ids = [run[0].id for run in joined]
    yield from _placed(chosen, {r[0].id: (r[0].start, max(n.end for n in r)) for r in joined})
    for gone, _ in chosen.with_graces([note for run in joined for note in run[1:]]):
        yield Delete(gone.id)


def _next_to_join(chosen: Selection, note: DraftNote, is_alone: bool) -> DraftNote | None:
    """Of the notes that begin next on its staff, the one of its pitch, or else the only one."""
    later = [other for other in chosen.staff_of(note) if other.start >= note.end]
    start = min((other.start for other in later), default=None)
    following = [other for other in later if other.start == start]
    alike = [other for other in following if other.pitch.midi == note.pitch.midi]
    if alike or (is_alone and len(following) == 1):
        return (alike or following)[0]
    return None


def add_above(chosen: Selection, letter: str = "") -> Edits:
    """The next note of this letter above the selected one, or else a third on top of its chord."""
    note = max(chosen.mains, key=lambda own: (own.start, own.pitch.midi))
    chord = {own.pitch.midi: own for own in chosen.staff_of(note) if own.start == note.start}
    below = note if letter else chord[max(chord)]
    written = Pitch(0, below.pitch.fifths - _written_key(chosen, note)[1])
    letter = (
        letter or LETTERS_BY_FIFTHS[(LETTERS_BY_FIFTHS.index(written.letter) + THIRD_FIFTHS) % 7]
    )
    pitch = _lettered(chosen, note, letter, below.pitch.midi + 1)
    while pitch.midi in chord:
        pitch = _lettered(chosen, note, letter, pitch.midi + 1)
    yield from _added(chosen, note, pitch.midi, note.start, note.end)
    yield SetSpelling(chosen.added[-1], pitch.fifths)


def repeat(chosen: Selection, direction: int) -> Edits:
    """A copy of the selected notes follows them, or with the direction -1 comes before them."""
    notes = _in_one_piece(chosen)
    span = direction * (max(note.end for note in notes) - notes[0].start)
    for note in notes:
        yield from _added(chosen, note, note.pitch.midi, note.start + span, note.end + span)
        yield SetSpelling(chosen.added[-1], note.pitch.fifths)


def paste(chosen: Selection, copied: list[int]) -> Edits:
    """The copied notes replace those from the selected note on. One staff goes to that note's."""
    return _pasted(chosen, Selection(chosen.draft, copied, chosen.next_id), chosen.mains[0])


def paste_at_each(chosen: Selection, copied: list[int]) -> Edits:
    """As `paste`, at every selected note that an earlier copy does not replace."""
    source = Selection(chosen.draft, copied, chosen.next_id)
    mains = _in_one_piece(source)
    span = max(note.end for note in mains) - mains[0].start
    ends: dict[tuple[int, ...], Fraction] = {}
    for target in chosen.mains:
        staff = (target.part, target.staff) if _share_a_staff(mains) else ()
        where = (chosen.draft.notes[target.id][0], *staff)
        if target.start >= ends.get(where, target.start):
            ends[where] = target.start + span
            yield from _pasted(chosen, source, target)


def _share_a_staff(notes: Sequence[DraftNote]) -> bool:
    return len({(note.part, note.staff) for note in notes}) == 1


def _pasted(chosen: Selection, source: Selection, target: DraftNote) -> Edits:
    mains = _in_one_piece(source)
    shift, end = target.start - mains[0].start, max(note.end for note in mains)
    copies = [replace(n, start=n.start + shift, end=n.end + shift) for n in source.notes]
    if _share_a_staff(mains):
        copies = [replace(note, part=target.part, staff=target.staff) for note in copies]
    staves = {(note.part, note.staff) for note in copies}
    replaced = [
        note
        for note in chosen.piece_of(target).notes
        if (note.part, note.staff) in staves and target.start <= note.start < end + shift
    ]

    def place(note: DraftNote) -> tuple[object, ...]:
        return note.part, note.staff, note.start, note.pitch.midi, note.is_grace

    # A note that is right already stays, so that it keeps the timing with which it was played.
    present = {place(note): note for note in replaced}
    clock = chosen.piece_of(target).clock
    for copy in copies:
        if old := present.pop(place(copy), None):
            chosen.reused.append(old.id)
            yield SetPitch(old.id, copy.pitch.midi)
            yield SetLength(old.id, clock.seconds(copy.start), clock.seconds(copy.end))
        else:
            like = replace(copy, id=target.id)
            yield from _added(chosen, like, copy.pitch.midi, copy.start, copy.end)
        number = old.id if old else chosen.added[-1]
        yield SetSpelling(number, copy.pitch.fifths)
        for sign in sorted(copy.signs ^ (old.signs if old else frozenset())):
            yield SetSign(number, sign, sign in copy.signs)
    yield from map(Delete, sorted({note.id for note in replaced} - set(chosen.reused)))


def draw(chosen: Selection, midi: int, start_s: float, end_s: float) -> Edits:
    """A note that is drawn on the piano roll joins the staff that plays nearest to it."""

    def distance_s(note: DraftNote) -> float:
        played = note.heard[0].note
        return abs(played.onset_s - start_s) + SECONDS_PER_SEMITONE * abs(played.midi - midi)

    if not 0 <= midi <= 127:
        raise ScorifyError("The note cannot go any further.")
    draft = chosen.draft
    here = {draft.piece_at(start_s, part) for part in draft.shown_parts}
    around = [note for index in here for note in draft.pieces[index].notes]
    if not around:
        raise ScorifyError("This part has no note in that piece; show all parts, and add it there.")
    near = min(around, key=distance_s)
    piece = chosen.piece_of(near)
    start = _drawn_position(piece, start_s)
    end = _drawn_position(piece, piece.clock.seconds(start) + end_s - start_s)
    if end_s <= start_s:
        end = start + piece.bars[max(0, piece.grid.bar_at(start))].metre.beat_quarters
    if any((n.start, n.pitch.midi) == (start, midi) for n in chosen.staff_of(near)):
        raise ScorifyError("That note is there already.")
    yield from _added(chosen, near, midi, start, end if end > start else start + STEP)


def _drawn_position(piece: DraftPiece, time_s: float) -> Fraction:
    onset = Places(piece).onset_near(time_s, DRAWING_REACH_S)
    if onset is not None:
        return onset
    quarters = piece.clock.position(time_s)
    eighth = Fraction(round(2 * quarters), 2)
    is_near = abs(piece.clock.seconds(eighth) - time_s) < DRAWING_REACH_S
    return eighth if is_near else round(quarters / STEP) * STEP


def delete(chosen: Selection) -> Edits:
    """With its grace notes."""
    gone = dict.fromkeys(own.id for own, _ in chosen.with_graces(chosen.notes))
    chosen.ids = []
    return map(Delete, gone)


def set_hand(chosen: Selection, staff: int) -> Edits:
    notes = [note for note in chosen.notes if chosen.draft.players[note.part].staves > staff >= 0]
    return (SetHand(own.id, staff) for own, _ in chosen.with_graces(notes) if own.staff != staff)


def swap_voice(chosen: Selection) -> Edits:
    """The notes that sound with it in the other voice change places with it."""
    voices = {}
    for note in chosen.mains:
        wanted = 0 if note.voice else 1
        for other in chosen.staff_of(note):
            if other.voice == wanted and other.start < note.end and note.start < other.end:
                voices[other.id] = note.voice
        voices[note.id] = wanted
    return (SetVoice(number, voice) for number, voice in voices.items())


def set_part(chosen: Selection, part: int) -> Edits:
    if part not in chosen.draft.players:
        raise ScorifyError("That part is no longer there; choose another.")
    return (SetPart(own.id, part) for own, _ in chosen.with_graces(chosen.notes))


def move_string(chosen: Selection, direction: int) -> Edits:
    """To the next free string that has the pitch. The direction 1 is towards the lowest string."""
    notes = sorted(chosen.mains, key=lambda note: -direction * note.string)
    strings = {note.id: note.string for _, note in chosen.draft.notes.values()}
    for note in notes:
        board = chosen.draft.players[note.part].fretboard
        chord = (other for other in chosen.staff_of(note) if other.start == note.start)
        used = {strings[other.id] for other in chord}
        free = set(strings_for(note.pitch.midi, board) if board else ()) - used
        further = [own for own in free if not note.string or (own - note.string) * direction > 0]
        if not further:
            raise ScorifyError("No other free string has that note.")
        strings[note.id] = min(further, key=lambda own: abs(own - note.string))
        yield SetString(note.id, strings[note.id])


def toggle_sign(chosen: Selection, sign: str) -> Edits:
    """A sign belongs to a whole chord. If any selected note has it, it goes."""
    is_on = not any(sign in note.signs for note in chosen.notes)
    if sign == GRACE:
        yield from _resized(chosen, is_on)
        return
    chords = {
        (chosen.draft.notes[n.id][0], n.part, n.staff, n.voice, n.start) for n in chosen.mains
    }
    for index, note in chosen.draft.notes.values():
        if (index, note.part, note.staff, note.voice, note.start) in chords and not note.is_grace:
            yield SetSign(note.id, sign, is_on)


def _resized(chosen: Selection, is_small: bool) -> Edits:
    """A new grace note leads into the next note of its staff."""
    for note in chosen.notes:
        if is_small:
            others = (own for own in chosen.staff_of(note) if own.id not in chosen.ids)
            later = [own.start for own in others if own.start > note.start]
            if not later:
                raise ScorifyError("A grace note needs a note after it.")
            for own, _ in chosen.with_graces([note]):
                yield SetPosition(own.id, _seconds(chosen, note, min(later)), is_only_written=True)
            yield SetSign(note.id, TRILL, False)
        yield SetSign(note.id, GRACE, is_small)


def erase(chosen: Selection, mark: str) -> Edits:
    """The mark of that kind in each selected note's bar, or the pedal mark under it."""
    edits: dict[Erase, None] = {}
    for note in chosen.notes:
        piece = chosen.piece_of(note)
        bar = piece.grid.bar_at(note.start)
        if mark == PEDAL:
            held = (own for own in piece.pedals if own.first <= note.start <= own.last)
            places = [own.first for own in held if own.part == note.part]
        elif mark == DYNAMIC:
            own_part = (own.position for own in piece.dynamics if own.part == note.part)
            places = [at for at in own_part if max(0, piece.grid.bar_at(at)) == bar]
        else:
            has_words = not set(TEMPO_WORDS).isdisjoint(piece.bars[bar].words)
            places = [piece.grid.bar_lines[bar]] if has_words else []
        part = piece.notes[0].part if mark == WORDS else note.part
        edits |= dict.fromkeys(Erase(mark, part, piece.clock.seconds(at)) for at in places)
    return iter(edits)


def kept_strings(draft: Draft, earlier: Sequence[Edit], coming: Sequence[Edit]) -> Edits:
    """A changed note took a string that was free. It keeps that until it is moved itself."""
    stated = {edit.note: edit.string for edit in earlier if isinstance(edit, SetString)}
    moved = {edit.note for edit in coming if isinstance(edit, SetPitch | SetPosition | SetPart)}
    for _, note in draft.notes.values():
        has_taken_string = note.is_edited and note.string and note.string != stated.get(note.id)
        if has_taken_string and note.id not in moved:
            yield SetString(note.id, note.string)


def set_chord(chosen: Selection, at_s: float, text: str) -> Edits:
    """The text is as the top player reads it. An empty one removes the symbol."""
    draft = chosen.draft
    piece = draft.pieces[draft.piece_at(at_s)]
    position = Places(piece).at(at_s)
    if not 0 <= position < piece.grid.bar_lines[-1]:
        raise ScorifyError("That place lies outside the music.")
    sounding = piece.key_at(position)
    written = transposed(sounding, draft.players[draft.top_part(piece)].transposition)
    fifths = sounding.fifths - written.fifths
    yield SetChord(at_s, text.strip() and chord_name(moved_by_fifths(parse_chord(text), fifths)))
