"""A band's rhythm section: whether it has a bass and drums, and what they play."""

from collections.abc import Sequence
from dataclasses import dataclass

from scorify.band.bass import bass_notes, hear_bass
from scorify.band.drums import Drumming, hear_drums, strokes_of
from scorify.core.audio import Audio, loud_duration_s
from scorify.core.instruments import DRUMS
from scorify.core.performance import HeardBeat, Note
from scorify.core.settings import Settings
from scorify.notes.players import Player
from scorify.notes.spans import adjusted

FEWEST_DRUM_BEATS = 6  # The drum network runs only if the beat network hears so many.
CLEAR_STROKE = 0.4
# A bass must surely sound for this share of the music. A song without drums seldom has one.
LEAST_BASS_SHARE = 0.1
LEAST_DRUMLESS_BASS_SHARE = 0.4


@dataclass(frozen=True)
class RhythmSection:
    """Its times count from the start of the passage that was heard."""

    bass: tuple[Note, ...] = ()
    strokes: tuple[Note, ...] = ()  # The faint ones are here too, for a higher sensitivity.
    has_others: bool = True  # Otherwise the drummer plays alone.

    def players(self, settings: Settings) -> list[Player]:
        """The bassist and then the drummer, if they have notes."""
        least = adjusted(CLEAR_STROKE, settings.sensitivity)
        strokes = [note for note in self.strokes if note.confidence > least]
        bass = [note for note in self.bass if settings.lowest <= note.midi <= settings.highest]
        both = (Player(bass, "bass", is_melody=True), Player(strokes, DRUMS, is_melody=False))
        return [player for player in both if player.notes]


def hear_kit(audio: Audio, beats: Sequence[HeardBeat], settings: Settings) -> Drumming | None:
    """From one channel at the analysis rate. None if no drummer plays."""
    is_named = DRUMS in settings.instrument
    if not is_named and sum(beat.drums > 0.5 for beat in beats) < FEWEST_DRUM_BEATS:
        return None
    drumming = hear_drums(audio)
    return drumming if drumming.is_kit or is_named else None


def hear_section(
    audio: Audio,
    kit: Drumming | None,
    beats: Sequence[HeardBeat],
    tuning_hz: float,
    settings: Settings,
    *,
    has_voice: bool,
) -> RhythmSection:
    """From one channel at the analysis rate. The bass network runs only where a bass may be."""
    strokes: list[Note] = []
    if kit and not settings.remove_drums:
        strokes = strokes_of(kit, [beat.time_s - (settings.start or 0.0) for beat in beats])
        if strokes and not kit.has_others:
            return RhythmSection((), tuple(strokes), has_others=False)
    is_likely = kit is not None or "bass" in settings.instrument
    if not (is_likely or has_voice):
        return RhythmSection()
    line = hear_bass(audio, tuning_hz)
    least_share = LEAST_BASS_SHARE if is_likely else LEAST_DRUMLESS_BASS_SHARE
    has_bass = line.sure_s > least_share * loud_duration_s(audio)
    return RhythmSection(tuple(bass_notes(line)) if has_bass else (), tuple(strokes))
