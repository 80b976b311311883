"""Typed or heard words on a tune: where each syllable goes, and which notes that mends."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from scorify.core.errors import warn
from scorify.core.lyrics import Syllable, TimedSyllable, Transcript
from scorify.core.performance import Note
from scorify.lyrics.language import language_of
from scorify.lyrics.placing import HEARD, TYPED, place
from scorify.lyrics.script import HeardSyllable, Script, heard_syllables, script_of, typed_script
from scorify.lyrics.shorthand import running_text
from scorify.lyrics.slots import Slot, Voice, faint_onsets_s, slots_of
from scorify.lyrics.text import sung_lines
from scorify.lyrics.timing import Timing

LONGEST_JOINED_GAP_S = 0.1
QUOTED_WORDS = 5


class Words(NamedTuple):
    """Typed words win, and a transcript then only gives them their times."""

    typed: str | None
    transcript: Transcript | None
    language: str | None


class Placed(NamedTuple):
    slots: list[Slot]
    begun: list[tuple[Syllable, ...] | None]  # at each slot; in a melisma it is empty
    left_over: list[Syllable]


def syllables_on(
    tune: tuple[Note, ...], words: Words, voice: Voice | None
) -> tuple[TimedSyllable, ...]:
    """Each syllable at its note's onset, with a mark at each later note of a melisma."""
    placed = _placed(tune, words, voice, with_faint=False)
    if left_over := running_text(placed.left_over).split():
        opening = " ".join(left_over[:QUOTED_WORDS])
        remedy = (
            "delete the words that are not sung, or check the tune"
            if words.typed
            else "add their notes if they are sung"
        )
        warn(f"{len(left_over)} word(s) are left over, from “{opening}” on; {remedy}.")
    return tuple(
        TimedSyllable(slot.note.onset_s, syllable)
        for slot, begun in zip(placed.slots, placed.begun, strict=True)
        if begun is not None
        for syllable in begun or [Syllable("")]
    )


def mended_notes(tune: tuple[Note, ...], words: Words, voice: Voice) -> tuple[Note, ...]:
    """A syllable begins a note, and one syllable on one pitch is one note."""
    placed = _placed(tune, words, voice, with_faint=True)
    notes: list[Note] = []
    for slot, begun in zip(placed.slots, placed.begun, strict=True):
        note = slot.note
        if slot.is_faint and not begun:
            continue
        if notes and begun == () and _goes_on(notes[-1], note):
            notes[-1] = replace(notes[-1], offset_s=note.offset_s)
            continue
        if notes and notes[-1].offset_s > note.onset_s:
            notes[-1] = replace(notes[-1], offset_s=note.onset_s)
        notes.append(note)
    return tuple(notes)


def _goes_on(note: Note, following: Note) -> bool:
    is_near = following.onset_s - note.offset_s <= LONGEST_JOINED_GAP_S
    return is_near and note.midi == following.midi


@lru_cache(maxsize=4)  # The page asks after each change.
def _placed(tune: Sequence[Note], words: Words, voice: Voice | None, *, with_faint: bool) -> Placed:
    heard = list(heard_syllables(words.transcript)) if words.transcript else []
    script = _script(words, heard)
    syllables = script.syllables
    if not syllables:
        return Placed(slots_of(tune, None), [None] * len(tune), [])
    timing = Timing(syllables, heard, tune, is_heard=not words.typed) if heard else None
    faint_s = []
    if voice and with_faint:
        # In a chant, the network may hear no onset at all where Whisper hears a word.
        faint_s = faint_onsets_s(voice) + (timing.heard_times_s() if timing else [])
    slots = slots_of(tune, voice, faint_s)
    ranges = place(script, slots, tune, timing, TYPED if words.typed else HEARD)
    used = {index for own in ranges for index in own or ()}
    return Placed(
        slots,
        [None if own is None else syllables[own.start : own.stop] for own in ranges],
        [syllable for index, syllable in enumerate(syllables) if index not in used],
    )


def _script(words: Words, heard: list[HeardSyllable]) -> Script:
    heard_language = words.transcript.language if words.transcript else ""
    if not words.typed:
        return script_of([own.syllable for own in heard], heard_language)
    lines = sung_lines(words.typed)
    typed_language = language_of(word for line in lines for word in line.words)
    return typed_script(lines, words.language or heard_language or typed_language)
