"""The stages, in order: sound, sources, notes, beats, score."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from scorify.arrangement import tune_alone, with_instruments
from scorify.band.beats import beats_of, has_drums, hear_pulse
from scorify.core.audio import Audio, live_channels, loud_duration_s, mono, playing_level
from scorify.core.errors import ScorifyError, warn
from scorify.core.grid import Reading
from scorify.core.instruments import AUTOMATIC
from scorify.core.keys import Key
from scorify.core.limits import check_size
from scorify.core.performance import Correction, HeardBeat, Note, Part, Performance
from scorify.core.piece import Piece, Sound
from scorify.core.progress import report
from scorify.core.score import ChordSymbol
from scorify.core.settings import Settings
from scorify.methods import Source, find_players, listened_source, talk_in
from scorify.notation.harmony import chord_symbols
from scorify.notation.key import bar_keys
from scorify.notation.staves import is_line
from scorify.notation.writing import write_score
from scorify.notes.duets import are_one_player
from scorify.notes.lines import sounding_counts
from scorify.notes.players import Player
from scorify.notes.skyline import top_line
from scorify.pitch.tuning import estimate_tuning
from scorify.rhythm.constraints import Constraints, constraints_of
from scorify.rhythm.ensemble import singer_among
from scorify.rhythm.mending import mended
from scorify.rhythm.reading import read_rhythm
from scorify.separation.harmonic import without_drums
from scorify.separation.leakage import without_leakage
from scorify.separation.noise import denoised
from scorify.separation.sources import find_sources
from scorify.singer.talk import report_talk

SILENT_LEVEL = 1e-7  # This is under one step of 24 bits.
TIME_DECIMALS = 4  # The notes CSV has as many, so its notes give the same score again.
MOST_STRAYS, STRAY_SHARE = 3, 0.25
RhythmReader = Callable[[Performance, Constraints], tuple[Reading, ...]]


def audible(audio: Audio) -> Audio:
    """The live channels of a recording that is not silent."""
    if not len(audio.samples) or playing_level(audio := live_channels(audio)) < SILENT_LEVEL:
        raise ScorifyError("The recording is silent; check the microphone and record again.")
    return audio


def cleaned(audio: Audio, settings: Settings) -> Audio:
    audio = denoised(audio) if settings.denoise else audio
    return without_drums(audio, settings.hpss) if settings.remove_drums else audio


def listen(recording: Audio, settings: Settings) -> tuple[Performance, tuple[Source, ...]]:
    """Find each player's notes in a recording that is audible and at the analysis rate.

    Players are separated by direction where they have one, and then by timbre and register.
    Returns the performance, and the one or two sources in which it was heard.
    """
    start_s = settings.start or 0.0
    beats = beats_of(hear_pulse(mono(recording)), start_s) if settings.method == "auto" else ()
    clean = cleaned(recording, settings)
    # A band has more players than two channels can tell apart.
    is_one_source = settings.parts == 1 or (has_drums(beats) and not settings.sources)
    sounds = without_leakage(find_sources(clean, 1 if is_one_source else settings.sources))
    tuning_hz = settings.tuning or estimate_tuning(sounds)
    sources = tuple(listened_source(sound, tuning_hz, settings) for sound in sounds)
    players = players_of(sources, settings)
    if len(sources) == 2 and not settings.sources and are_one_player(*players):
        sources = (listened_source(mono(clean), tuning_hz, settings),)
        players = players_of(sources, settings)
    if _are_strays([note for own in players for player in own for note in player.notes], clean):
        players = []
    for source in sources:
        report_talk(talk_in(source, settings), start_s)
    performance = performance_of(players, tuning_hz, start_s, settings)
    return replace(performance, beats=_trusted(beats, performance)), sources


def _trusted(beats: tuple[HeardBeat, ...], performance: Performance) -> tuple[HeardBeat, ...]:
    """The beat network knows bands and songs. In other music the notes show the beat better."""
    is_song = singer_among(performance.parts) is not None
    return beats if is_song or has_drums(beats) else ()


def _are_strays(notes: list[Note], audio: Audio) -> bool:
    """A drum now and then rings at a pitch, but such notes explain little of the sound."""
    return len(notes) <= MOST_STRAYS and (
        sum(note.offset_s - note.onset_s for note in notes) < STRAY_SHARE * loud_duration_s(audio)
    )


def players_of(sources: tuple[Source, ...], settings: Settings) -> list[list[Player]]:
    """The players of each source. Of several in two sources, the fuller source gets more."""
    count = settings.parts or (len(settings.instrument) if len(settings.instrument) > 1 else None)
    if len(sources) == 1:
        return [find_players(sources[0], settings, count)]
    players = [find_players(source, settings, 1) for source in sources]
    if count and count > 2 and all(players):
        left, right = (float(sounding_counts(own[0].notes).mean()) for own in players)
        on_left = min(max(round(count * left / (left + right)), 1), count - 1)
        shares = zip(sources, (on_left, count - on_left), strict=True)
        return [find_players(source, settings, share) for source, share in shares]
    return players


def performance_of(
    players: list[list[Player]], tuning_hz: float, start_s: float, settings: Settings
) -> Performance:
    """From each source's players: the tunes from the top down, and then an accompaniment.

    A singer comes first, unless the user names the voice in another place.
    """
    found = [(player, source) for source, own in enumerate(players) for player in own]
    if not found:
        raise ScorifyError(
            "No notes were found, and drums and talk are not written; check the recording, or "
            "raise --sensitivity."
        )
    found.sort(key=lambda pair: _place_in_score(pair[0]))
    singers = [pair for pair in found if pair[0].instrument == "voice"]
    if len(singers) == 1:
        found.remove(singers[0])
        found.insert(settings.instrument.index("voice") if settings.names_voice else 0, singers[0])
    if settings.parts and len(found) < settings.parts:
        warn(
            f"Only {len(found)} of {settings.parts} parts could be heard; try a higher "
            "--sensitivity."
        )
    parts = (
        Part(tuple(sorted(_shifted(n, start_s) for n in own.notes)), own.instrument, source=source)
        for own, source in found
    )
    return Performance(tuple(parts), tuning_hz)


def _place_in_score(player: Player) -> tuple[bool, float]:
    height = float(np.mean([note.midi for note in player.notes]))
    return not player.is_melody, -height


def _shifted(note: Note, seconds: float) -> Note:
    times_s = (note.onset_s, note.offset_s)
    onset_s, offset_s = (round(max(0, time_s) + seconds, TIME_DECIMALS) for time_s in times_s)
    return replace(note, onset_s=onset_s, offset_s=offset_s, sustain_s=round(note.sustain_s, 2))


def selected(performance: Performance, settings: Settings) -> Performance:
    """The notes in the chosen passage and range, and with the texture "melody" the top ones."""
    start_s = round(settings.start or 0, TIME_DECIMALS)

    def wanted(note: Note) -> bool:
        in_time = start_s <= note.onset_s < (settings.end or np.inf)
        return in_time and settings.lowest <= note.midi <= settings.highest

    parts = [replace(part, notes=tuple(filter(wanted, part.notes))) for part in performance.parts]
    if settings.texture == "melody":
        parts = [replace(part, notes=top_line(part.notes)) for part in parts]
    if not any(part.notes for part in parts):
        raise ScorifyError("No note lies in the chosen passage and range; widen them.")
    return replace(performance, parts=tuple(part for part in parts if part.notes))


def notate(
    performance: Performance,
    sound: Sound | None,
    settings: Settings,
    corrections: Sequence[Correction] = (),
    read: RhythmReader = read_rhythm,
) -> Piece:
    """Turn a performance into a piece: read the rhythm, correct, choose keys, and write.

    This is everything after listening. It is quick and depends only on its arguments, so the page
    runs it again after each change, with a `read` that remembers its results.
    """
    check_size(performance)
    performance = with_instruments(performance, settings)
    readings = read(performance, constraints_of(settings))
    report("Writing the score", 0)
    numbers = tuple(range(len(performance.parts)))
    if corrections:
        performance, readings, numbers = _renumbered(performance, mended(readings, corrections))
    given = settings.key
    keys = tuple((given,) * len(r.grid.bars) if given else bar_keys(r) for r in readings)
    wanted = settings.chord_symbols or settings.lead_sheet
    chords = [
        _chords(performance, *pair) if wanted else [] for pair in zip(readings, keys, strict=True)
    ]
    if settings.lead_sheet:
        performance, reading, index = tune_alone(performance, readings[0])
        readings, keys, chords = (reading,), keys[:1], chords[:1]
        settings, numbers = replace(settings, texture="melody"), (numbers[index],)
    names = (settings.instrument[n] if settings.names_instrument(n) else AUTOMATIC for n in numbers)
    settings = replace(settings, instrument=tuple(names))
    score = write_score(performance, readings, keys, chords, settings)
    return Piece(performance, readings, keys, score, sound, numbers)


def _renumbered(
    performance: Performance, readings: tuple[Reading, ...]
) -> tuple[Performance, tuple[Reading, ...], tuple[int, ...]]:
    """The performance with the readings' notes. The parts that are left are numbered from 0.

    Their earlier numbers are returned too.
    """
    placed = {index: own for reading in readings for index, own in reading.parts.items()}
    kept = sorted(placed)
    parts = tuple(
        replace(performance.parts[n], notes=tuple(sorted(x for p in placed[n] for x in p.played)))
        for n in kept
    )
    renumbered = tuple(
        replace(reading, parts={kept.index(n): own for n, own in reading.parts.items()})
        for reading in readings
    )
    return replace(performance, parts=parts), renumbered, tuple(kept)


def _chords(
    performance: Performance, reading: Reading, keys: tuple[Key, ...]
) -> list[list[ChordSymbol]]:
    tunes = {index for index in reading.parts if is_line(performance.parts[index].notes)}
    if len(reading.parts) == len(tunes) == 1:
        warn("A melody alone does not show its chords, so it gets no chord symbols.")
        return []
    singer = singer_among(performance.parts)
    if singer in reading.parts and len(reading.parts) > 1:
        backing = {index: own for index, own in reading.parts.items() if index != singer}
        return chord_symbols(replace(reading, parts=backing), keys, set(), is_song=True)
    return chord_symbols(reading, keys, tunes & {0})
