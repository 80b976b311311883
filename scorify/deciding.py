"""From a performance to a draft: the rhythm, keys, chords, and how each note is written."""

from dataclasses import replace
from fractions import Fraction

from scorify.arrangement.choir import as_choir
from scorify.arrangement.instruments import with_instruments
from scorify.arrangement.lead_sheet import tune_of, tune_part
from scorify.arrangement.misheard import without_misheard
from scorify.arrangement.passage import selected
from scorify.arrangement.transposition import with_strings_for
from scorify.core.draft import Draft
from scorify.core.errors import warn
from scorify.core.grid import Reading
from scorify.core.keys import Key
from scorify.core.limits import check_size
from scorify.core.performance import Performance
from scorify.core.processes import Helpers
from scorify.core.progress import report
from scorify.core.score import ChordSymbol
from scorify.core.settings import Settings
from scorify.notation.drafting import draft_reading, setups_for
from scorify.notation.harmony import chord_symbols
from scorify.notation.key import bar_keys
from scorify.notation.staves import is_line
from scorify.project.pieces import PiecePlan
from scorify.project.reading_apart import RhythmReader, planned_readings
from scorify.project.rebarring import (
    separate_pieces,
)
from scorify.rhythm.ensemble import singer_among


def decide(
    performance: Performance,
    settings: Settings,
    plans: tuple[PiecePlan, ...],
    is_heard: bool,
    read: RhythmReader,
    helpers: Helpers,
) -> Draft:
    """Read the rhythm, and choose keys, chords and how each note is written. It sees no edit.

    The notes of a recording, which `is_heard`, have their texture already.
    """
    performance = as_choir(performance, settings, is_heard=is_heard)
    chosen = selected(performance, replace(settings, texture=None) if is_heard else settings)
    check_size(chosen)
    chosen = with_instruments(chosen, settings)
    if is_heard:
        chosen = without_misheard(chosen, settings)
    planned = list(planned_readings(chosen, settings, plans, read, helpers))
    report("Writing the score", 0)
    part_of = {note.id: n for n, part in enumerate(performance.parts) for note in part.notes}
    numbers = [part_of[part.notes[0].id] for part in chosen.parts]
    parts = dict(zip(numbers, chosen.parts, strict=True))
    named = {number for index, number in enumerate(numbers) if settings.names_instrument(index)}
    setups = setups_for(parts, named, settings)
    if settings.lead_sheet:
        planned = [own for own in planned if own.tune == 0]
    lead = tune_part(parts, {numbers[index] for own in planned for index in own.reading.parts})
    unfretted = {number: replace(setup, fretboard=None) for number, setup in setups.items()}
    drafted = unfretted if settings.transpose else setups
    pieces = []
    for reading, plan, tune in planned:
        given = plan.over(settings).key
        pitched = _without_drums(reading, chosen)
        keys = (given,) * len(reading.grid.bars) if given else bar_keys(pitched)
        chords = _chords(chosen, pitched, keys, settings) if settings.has_chord_symbols else []
        reading = replace(reading, parts={numbers[n]: own for n, own in reading.parts.items()})
        if settings.lead_sheet:
            reading = replace(reading, parts={lead: tune_of(parts, reading)})
        shortest = Fraction(4, settings.shortest)
        whole = draft_reading(reading, drafted, keys, chords, shortest, helpers)
        if settings.lead_sheet and is_heard:  # In a mix, a singer's level is the engineer's.
            whole = replace(whole, dynamics=())
        pieces += separate_pieces(replace(whole, start_s=plan.start_s, tune=tune))
    draft = Draft(parts, setups, tuple(pieces))
    return with_strings_for(draft, settings.transpose) if settings.transpose else draft


def _without_drums(reading: Reading, performance: Performance) -> Reading:
    parts = {n: own for n, own in reading.parts.items() if not performance.parts[n].is_kit}
    return replace(reading, parts=parts)


def _chords(
    performance: Performance, reading: Reading, keys: tuple[Key, ...], settings: Settings
) -> list[list[ChordSymbol]]:
    tunes = {index for index in reading.parts if is_line(performance.parts[index].notes)}
    if len(reading.parts) == len(tunes) <= 1:
        warn("A melody alone does not show its chords, so Scorify finds no chord symbols.")
        return []
    singer = singer_among(performance.parts)
    # A ukulele's lowest note is only one of the chord's, since its last string is tuned high.
    chordal = {performance.parts[n].instrument for n in set(reading.parts) - tunes - {singer}}
    has_bass = chordal != {"ukulele"}
    bassists = {n for n in reading.parts if performance.parts[n].instrument == "bass"}
    is_song = singer in reading.parts and len(reading.parts) > 1
    if is_song:
        reading = replace(reading, parts={n: p for n, p in reading.parts.items() if n != singer})
    tunes = set() if is_song else tunes & {0}
    return chord_symbols(
        reading,
        keys,
        tunes,
        bassists,
        is_song=is_song,
        has_bass=has_bass,
        has_tablature=settings.wants_tablature,
    )
