"""Who plays in a recording: each source's players, a band's bass and drums, and their order."""

from dataclasses import replace

import numpy as np

from scorify.band.bass import without_bass
from scorify.band.section import RhythmSection
from scorify.core.errors import ScorifyError, warn
from scorify.core.instruments import DRUMS
from scorify.core.performance import TIME_DECIMALS, Note, Part, Performance
from scorify.core.settings import Settings
from scorify.methods import Source, find_players
from scorify.notes.instrument import kind_share, timbre_votes
from scorify.notes.lines import sounding_counts
from scorify.notes.players import Player
from scorify.notes.presence import sounding_time_s

LEAST_BESIDE_BASS = 0.25  # Less than this share of the sound is only what the bass left behind.


def players_of(
    sources: tuple[Source, ...], section: RhythmSection, settings: Settings
) -> list[list[Player]]:
    """The players of each source. The first also has the rhythm section."""
    if _is_left_hand(section, sources) and "bass" not in settings.instrument:
        section = replace(section, bass=())
    backline = section.players(settings)
    if not section.has_others:
        return [backline]
    if (count := _stated_count(settings)) is not None:
        backline = _with_room_for(backline, count, sources, settings)
        count -= len(backline)
    if any(player.instrument == "bass" for player in backline):
        sources = tuple(_beside_bass(source, section) for source in sources)
    first, *others = _pitched_players(sources, settings, count)
    return [first + backline, *others]


def _is_left_hand(section: RhythmSection, sources: tuple[Source, ...]) -> bool:
    """Without drums, a low line that sounds like a piano to the note network is a pianist's."""
    if section.strokes or not section.bass:
        return False
    votes = (timbre_votes(own.hearing, section.bass) for own in sources if own.hearing)
    return any(kind_share(own, "keyboard") > 0.5 for own in votes)


def _stated_count(settings: Settings) -> int | None:
    named = len(settings.part_instruments)
    return settings.parts or (named if named > 1 else None)


def _with_room_for(
    backline: list[Player], count: int, sources: tuple[Source, ...], settings: Settings
) -> list[Player]:
    """Of so many parts, the bass and the drums get those that the tune and the chords leave."""
    named = [player for player in backline if player.instrument in settings.instrument]
    if len(named) == len(backline):
        return named[:count]
    room = count - len(named) - sum(map(len, _pitched_players(sources, settings, None)))
    unnamed = [player for player in backline if player not in named][: max(0, room)]
    return [player for player in backline if player in named + unnamed]


def _beside_bass(source: Source, section: RhythmSection) -> Source:
    if source.hearing is None:
        return source
    rest = without_bass(source.hearing, section.bass)
    if sounding_time_s(rest) < LEAST_BESIDE_BASS * sounding_time_s(source.hearing):
        rest = rest.only(np.zeros(len(rest.frames), bool))
    return replace(source, hearing=rest)


def _pitched_players(
    sources: tuple[Source, ...], settings: Settings, count: int | None
) -> list[list[Player]]:
    """Of several players in two sources, the fuller source gets more."""
    if count == 0:
        return [[] for _ in sources]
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
    """From each source's players: the tunes from the top down, the chords, the bass, the drums.

    A singer comes first. A voice or a bass that the user names in another place goes there.
    """
    found = [(player, source) for source, own in enumerate(players) for player in own]
    if not found:
        raise ScorifyError(
            "No notes were found, and talk is not written; check the recording, or raise "
            "--sensitivity."
        )
    found.sort(key=lambda pair: _place_in_score(pair[0]))
    names = settings.part_instruments
    places = {"voice": names.index("voice") if settings.names_voice else 0}
    if "bass" in names and len(names) > 1:
        places["bass"] = names.index("bass")
    for instrument, place in sorted(places.items(), key=lambda item: item[1]):
        own = [pair for pair in found if pair[0].instrument == instrument]
        if len(own) == 1:
            found.remove(own[0])
            found.insert(place, own[0])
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


def _place_in_score(player: Player) -> tuple[bool, bool, bool, float]:
    height = float(np.mean([note.midi for note in player.notes]))
    return player.instrument == DRUMS, player.instrument == "bass", not player.is_melody, -height


def _shifted(note: Note, seconds: float) -> Note:
    times_s = (note.onset_s, note.offset_s)
    onset_s, offset_s = (round(max(0, time_s) + seconds, TIME_DECIMALS) for time_s in times_s)
    return replace(note, onset_s=onset_s, offset_s=offset_s, sustain_s=round(note.sustain_s, 2))
