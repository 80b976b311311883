"""Who plays in one source, and each player's notes."""

from typing import NamedTuple

import numpy as np

from scorify.core.audio import Audio
from scorify.core.performance import Note
from scorify.core.settings import Settings
from scorify.notes.chords import chord_notes
from scorify.notes.instrument import kind_share, recognise, timbre_votes
from scorify.notes.intonation import renamed
from scorify.notes.lines import sounding_counts, split_lines
from scorify.notes.melody import is_melody, melody_notes
from scorify.notes.pedal import with_releases
from scorify.pitch.network import Hearing
from scorify.pitch.roll import PitchRoll
from scorify.pitch.timbres import STRUCK_KINDS, TIMBRES

SURE, CLEAR_LEAD = 0.7, 0.55
LEAST_PRESENCE = 0.2  # Each kind must surely sound for this share of the music's time.
LEAST_BACKING_SHARE = 0.25  # An accompaniment has at least so many notes for each of the tune's.
MOST_STRUCK_LEAD = 0.25  # of the tune's timbre
DUET_SHARE, MOST_FULLER_SHARE = 0.6, 0.2  # of the time in which two notes sound, and more than two


class Player(NamedTuple):
    notes: list[Note]
    instrument: str | None
    is_melody: bool


def has_accompaniment(hearing: Hearing) -> bool:
    """Whether both a held tone and a struck instrument are clearly there."""
    active = (hearing.roll.sustain.max(axis=1) > SURE).sum()
    # A sound that could be of either kind is evidence for neither.
    lead = hearing.plane("tone") - hearing.plane("struck")
    present = (lead.max(axis=1) > CLEAR_LEAD).sum(), (lead.min(axis=1) < -CLEAR_LEAD).sum()
    return bool(min(present) > LEAST_PRESENCE * active)


class Listener:
    """Turns what the network heard in one source into players."""

    def __init__(
        self, hearing: Hearing, audio: Audio, tuning_hz: float, settings: Settings
    ) -> None:
        self.hearing, self._audio, self._tuning_hz, self._settings = (
            hearing,
            audio,
            tuning_hz,
            settings,
        )

    def players(self, count: int | None) -> list[Player]:
        """`count` players, or as many as are heard. A solo piano, guitar or singer is one."""
        texture = self._settings.texture
        if count != 1 and (count or not texture) and has_accompaniment(self.hearing):
            backing = self._one(self.hearing.only("struck"), melody=False)
            tune = self.hearing.only("tone")
            leads = (
                self._several(tune, count - 1)
                if count and count > 2
                else [self._one(tune, melody=True)]
            )
            if count or self._are_two(leads[0], backing):
                return [player for player in (*leads, backing) if player.notes]
        roll = self.hearing.roll
        if count and count > 1:
            return self._several(roll, count)
        whole = self._one(roll, melody=texture == "melody" if texture else is_melody(roll))
        if count is None and not texture and self._is_duet(whole):
            duet = self._several(roll, 2)
            if not self._is_one_bow(duet):
                return duet
        return [whole] if whole.notes else []

    def _one(self, roll: PitchRoll, *, melody: bool) -> Player:
        notes = (melody_notes if melody else chord_notes)(
            roll, sensitivity=self._settings.sensitivity
        )
        return self._named(notes, melody=melody, alone=True)

    def _several(self, roll: PitchRoll, count: int) -> list[Player]:
        notes = chord_notes(roll, sensitivity=self._settings.sensitivity)
        timbres = np.array([self.hearing.timbre_of(note) for note in notes])
        return [
            self._named(line, melody=True, alone=False)
            for line in (split_lines(notes, timbres, count) if notes else ())
        ]

    def _named(self, notes: list[Note], *, melody: bool, alone: bool) -> Player:
        if not notes:
            return Player(notes, None, melody)
        votes = timbre_votes(self.hearing, notes)
        instrument = recognise(votes, notes, melody=melody)
        if instrument == "piano":
            notes = with_releases(notes, self.hearing)
        elif instrument == "voice" or (instrument is None and melody and alone):
            notes = renamed(notes, self._audio, self._tuning_hz)
        return Player(notes, instrument, melody)

    def _are_two(self, lead: Player, backing: Player) -> bool:
        """A guitar's ringing top line may pass for a held tone, and a few consonants for plucks."""
        if not lead.notes or len(backing.notes) < LEAST_BACKING_SHARE * len(lead.notes):
            return False
        return kind_share(timbre_votes(self.hearing, lead.notes), *STRUCK_KINDS) < MOST_STRUCK_LEAD

    def _is_one_bow(self, duet: list[Player]) -> bool:
        """One violin or cello also plays two notes at once."""
        votes = [timbre_votes(self.hearing, player.notes) for player in duet if player.notes]
        return {TIMBRES[own.argmax()] for own in votes} in ({"violin"}, {"cello"})

    def _is_duet(self, whole: Player) -> bool:
        if whole.is_melody or whole.instrument or not whole.notes:
            return False
        counts = sounding_counts(whole.notes)
        return bool(np.mean(counts == 2) > DUET_SHARE and np.mean(counts > 2) < MOST_FULLER_SHARE)
