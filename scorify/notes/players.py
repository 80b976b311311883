"""Who plays in one source, and each player's notes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Bools
from scorify.core.audio import Audio
from scorify.core.instruments import instrument_named
from scorify.core.performance import Note
from scorify.core.settings import Settings
from scorify.notes.count_in import without_count_in
from scorify.notes.instrument import GUITAR_MIDI, kind_share, recognise, timbre_votes, tone_votes
from scorify.notes.intonation import renamed
from scorify.notes.lines import sounding_counts, split_lines
from scorify.notes.passages import heard_notes, melodic_passages
from scorify.notes.pedal import with_releases
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import STRUCK_KINDS, TIMBRES

SURE = 0.7
CLEAR_LEAD = 0.55
SURE_NOTE = 0.95
LEAST_PRESENCE = 0.2  # Each kind must surely sound for this share of the music's time.
LEAST_BACKING_SHARE = 0.25  # An accompaniment has at least so many notes for each of the tune's.
FEWEST_LEAD_NOTES = 3  # Fewer are no tune, but notes of the one player that ring on unusually.
MOST_STRUCK_LEAD = 0.25  # A tune whose timbre is more struck than this is no second player.
# A piano cannot hold or bend a tone as a guitar or a tremolo can, so less evidence is enough.
LEAST_PRESENCE_OVER_PIANO, MOST_STRUCK_LEAD_OVER_PIANO = 0.04, 0.4
# In a duet, two notes sound for much of the time, and more than two seldom do.
DUET_SHARE, MOST_FULLER_SHARE = 0.3, 0.2
BOWED_DUET_SHARE = 0.7  # One bow also plays two notes at once, but not for this long.


class Player(NamedTuple):
    notes: list[Note]
    instrument: str | None
    is_melody: bool


def sounding_time_s(hearing: Hearing) -> float:
    return _time_s(hearing, hearing.plane("sounding") > SURE)


def clear_times_s(hearing: Hearing) -> tuple[float, float]:
    """For how long a held tone, and a struck one, clearly sound."""
    # A sound that could be of either kind is evidence for neither.
    lead = hearing.plane("tone") - hearing.plane("struck")
    return _time_s(hearing, lead > CLEAR_LEAD), _time_s(hearing, lead < -CLEAR_LEAD)


def _time_s(hearing: Hearing, cells: Bools) -> float:
    return HOP_S * int(np.count_nonzero(np.bincount(hearing.frames[cells])))


def presence(hearing: Hearing) -> tuple[float, float]:
    """The shares of the music's time in which a held tone, and a struck one, clearly sound."""
    held_s, struck_s = clear_times_s(hearing)
    music_s = max(HOP_S, sounding_time_s(hearing))
    return held_s / music_s, struck_s / music_s


@dataclass(frozen=True)
class Listener:
    """Turns what the network heard in one source into players."""

    hearing: Hearing
    audio: Callable[[], Audio | None]  # Only a line's fine pitch and name need the sound itself.
    tuning_hz: float
    settings: Settings

    def players(self, count: int | None) -> list[Player]:
        """`count` players, or as many as are heard. A solo piano, guitar or singer is one."""
        texture = self.settings.texture
        held, struck = presence(self.hearing)
        has_both = held > LEAST_PRESENCE_OVER_PIANO and struck > LEAST_PRESENCE
        melody = texture == "melody" if texture else melodic_passages(self.hearing)
        # One line is one player, even if some of its notes sound struck and others held.
        is_left_to_us = count is None and not texture
        may_split = (count or 1) > 1 or (is_left_to_us and not np.all(melody))
        if may_split and has_both:
            backing = self._one("struck", melody=False)
            tunes = (count or 2) - 1
            leads = self._several("tone", tunes) if tunes > 1 else [self._one("tone", melody=True)]
            if count or self._are_two(leads[0], backing, held):
                return [player for player in (*leads, backing) if player.notes]
        if count and count > 1:
            return self._several(None, count)
        whole = self._one(None, melody=melody)
        if is_left_to_us and (duet := self._duet(whole)):
            return duet
        return [whole] if whole.notes else []

    @property
    def is_struck(self) -> bool:
        held_s, struck_s = clear_times_s(self.hearing)
        return struck_s > held_s

    def accompaniment(self, count: int) -> list[Player]:
        """So many players beside a singer."""
        if count != 1:
            return self.players(count) if count else []
        if self.is_struck:
            return [self._one("struck", melody=False)]
        return [self._one(None, melody=melodic_passages(self.hearing))]

    def _one(self, family: str | None, *, melody: bool | list[bool]) -> Player:
        notes = heard_notes(self.hearing, family, melody, self.settings.sensitivity)
        return self._named(without_count_in(notes), melody=bool(np.all(melody)), alone=True)

    def _several(self, family: str | None, count: int) -> list[Player]:
        notes = heard_notes(self.hearing, family, False, self.settings.sensitivity)
        lines = split_lines(notes, self.hearing.timbres_of(notes), count) if notes else []
        return [self._named(line, melody=True, alone=False) for line in lines]

    def _named(self, notes: list[Note], *, melody: bool, alone: bool) -> Player:
        if not notes:
            return Player(notes, None, melody)
        instrument = recognise(
            timbre_votes(self.hearing, notes),
            lambda: tone_votes(self.audio(), notes, self.tuning_hz),
            notes,
            melody=melody,
        )
        # A hum or a whistle may be named as an instrument, so every lone held line may drift.
        is_held = not instrument_named(instrument).decays
        may_drift = instrument == "voice" or (is_held and melody and alone)
        if instrument == "piano":
            notes = with_releases(notes, self.hearing)
        elif instrument == "guitar":  # What is faint and off the neck is a squeak or a knock.
            notes = [
                note for note in notes if note.midi in GUITAR_MIDI or note.confidence > SURE_NOTE
            ]
        elif may_drift and (audio := self.audio()):
            notes = renamed(notes, audio, self.tuning_hz, sung=instrument == "voice")
        return Player(notes, instrument, melody)

    def _are_two(self, lead: Player, backing: Player, held: float) -> bool:
        """A guitar's ringing top line may pass for a held tone, and a few consonants for plucks."""
        if not FEWEST_LEAD_NOTES <= len(lead.notes) <= len(backing.notes) / LEAST_BACKING_SHARE:
            return False
        struck = kind_share(timbre_votes(self.hearing, lead.notes), *STRUCK_KINDS)
        if TIMBRES[timbre_votes(self.hearing, backing.notes).argmax()] == "piano":
            return struck < MOST_STRUCK_LEAD_OVER_PIANO
        return held > LEAST_PRESENCE and struck < MOST_STRUCK_LEAD

    def _duet(self, whole: Player) -> list[Player] | None:
        """The two lines, if these held tones are two players. A violin's chords are never that."""
        if whole.is_melody or whole.instrument or not whole.notes:
            return None
        counts = sounding_counts(whole.notes)
        if np.mean(counts == 2) < DUET_SHARE or np.mean(counts > 2) > MOST_FULLER_SHARE:
            return None
        duet = [player for player in self._several(None, 2) if player.notes]
        names = [TIMBRES[timbre_votes(self.hearing, player.notes).argmax()] for player in duet]
        one_bow = names[0] in ("violin", "cello") and np.mean(counts == 2) < BOWED_DUET_SHARE
        return None if one_bow or set(names) == {"violin"} else duet
