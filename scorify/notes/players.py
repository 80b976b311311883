"""Who plays in one source, and each player's notes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scorify.core.audio import Audio
from scorify.core.instruments import instrument_named
from scorify.core.performance import Note
from scorify.core.settings import Settings
from scorify.notes.instrument import kind_share, recognise, timbre_votes, tone_votes
from scorify.notes.intonation import renamed
from scorify.notes.lines import sounding_counts, split_lines
from scorify.notes.passages import guessed_notes, line_passages, stated_notes
from scorify.notes.pedal import with_releases
from scorify.notes.presence import clear_shares, clear_times_s
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import STRUCK_KINDS, TIMBRES

# A tune and its accompaniment must each be clearly heard for these shares of the music's time.
LEAST_TUNE_SHARE = 0.04
LEAST_BACKING_SHARE = 0.2
FEWEST_TUNE_NOTES = 3  # Fewer are only notes of the one player that ring on unusually.
MOST_STRUCK_TUNE = 0.25  # A tune whose timbre is more struck is a guitar's ringing top line.
# In a duet, two notes sound for at least the first share of the time, and more at most the second.
DUET_SHARE = 0.3
MOST_FULLER_SHARE = 0.2
BOWED_DUET_SHARE = 0.7  # One bow also plays two notes at once, but not for this long.


class Player(NamedTuple):
    notes: list[Note]
    instrument: str | None
    is_melody: bool


@dataclass(frozen=True)
class Listener:
    """Turns what the note network heard in one source into players."""

    hearing: Hearing
    audio: Callable[[], Audio | None]  # Only a line's fine pitch and name need the sound itself.
    tuning_hz: float
    settings: Settings

    def players(self, count: int | None) -> list[Player]:
        """`count` players if the user gave that, and otherwise as many as are heard."""
        if count is None and self.settings.texture is None:
            found = self._tune_over_backing() or self._two_lines() or [self._solo]
        else:
            found = self._exactly(count or 1)
        return [player for player in found if player.notes]

    def accompaniment(self, count: int) -> list[Player]:
        """So many players beside a singer."""
        if count == 0:
            return []
        if count > 1:
            return self.players(count)
        return [self._backing() if self.is_struck else self._guessed_solo()]

    @property
    def is_struck(self) -> bool:
        """Whether there is more of pianos and guitars than of held tones."""
        held_s, struck_s = clear_times_s(self.hearing)
        return struck_s > held_s

    def _exactly(self, count: int) -> list[Player]:
        """The user has said how many play, so only their notes are left to find."""
        if count == 1:
            return [self._solo]
        if not self._has_both_families():
            return self._lines(None, count)
        tunes = [self._tune()] if count == 2 else self._lines("tone", count - 1)
        return [*tunes, self._backing()]

    def _tune_over_backing(self) -> list[Player]:
        """A held tune and a piano or a guitar, or nobody if the music is not that."""
        # One line is one player, even if some of its notes sound struck and others held.
        if all(self._line_passages) or not self._has_both_families():
            return []
        tune = self._tune()
        if len(tune.notes) < FEWEST_TUNE_NOTES:
            return []
        struck_share = kind_share(timbre_votes(self.hearing, tune.notes), *STRUCK_KINDS)
        return [tune, self._backing()] if struck_share < MOST_STRUCK_TUNE else []

    def _two_lines(self) -> list[Player]:
        """Two players of held tones, or nobody if the music is not that."""
        solo = self._solo
        if solo.is_melody or solo.instrument or not solo.notes:
            return []
        counts = sounding_counts(solo.notes)
        share_of_two = np.mean(counts == 2)
        if share_of_two < DUET_SHARE or np.mean(counts > 2) > MOST_FULLER_SHARE:
            return []
        lines = [player for player in self._lines(None, 2) if player.notes]
        timbres = [TIMBRES[timbre_votes(self.hearing, line.notes).argmax()] for line in lines]
        is_one_violin = set(timbres) == {"violin"}
        is_one_bow = timbres[0] in ("violin", "cello") and share_of_two < BOWED_DUET_SHARE
        return [] if is_one_violin or is_one_bow else lines

    def _has_both_families(self) -> bool:
        held_share, struck_share = clear_shares(self.hearing)
        return held_share > LEAST_TUNE_SHARE and struck_share > LEAST_BACKING_SHARE

    @cached_property
    def _line_passages(self) -> list[bool]:
        return line_passages(self.hearing)

    @cached_property
    def _solo(self) -> Player:
        """All that was heard, as one player."""
        if self.settings.texture is None:
            return self._guessed_solo()
        is_line = self.settings.texture == "melody"
        return self._named(self._notes(None, is_line=is_line), is_line=is_line)

    def _guessed_solo(self) -> Player:
        notes = guessed_notes(self.hearing, self._line_passages, self.settings.sensitivity)
        return self._named(notes, is_line=all(self._line_passages))

    def _tune(self) -> Player:
        return self._named(self._notes("tone", is_line=True), is_line=True)

    def _backing(self) -> Player:
        return self._named(self._notes("struck", is_line=False), is_line=False)

    def _lines(self, family: str | None, count: int) -> list[Player]:
        """The notes of a family, or all notes, shared among so many players of one line each."""
        notes = self._notes(family, is_line=False)
        lines = split_lines(notes, self.hearing.timbres_of(notes), count) if notes else []
        return [self._named(line, is_line=True, is_alone=False) for line in lines]

    def _notes(self, family: str | None, *, is_line: bool) -> list[Note]:
        return stated_notes(self.hearing, family, self.settings.sensitivity, is_line=is_line)

    def _named(self, notes: list[Note], *, is_line: bool, is_alone: bool = True) -> Player:
        """With its instrument. A piano's notes get their releases, and a drifting line its key."""
        if not notes:
            return Player(notes, None, is_line)
        instrument = recognise(
            timbre_votes(self.hearing, notes),
            lambda: tone_votes(self.audio(), notes, self.tuning_hz),
            notes,
            melody=is_line,
        )
        is_sung = instrument == "voice"
        is_held = not instrument_named(instrument).decays
        # A hum or a whistle may be named as an instrument, so every lone held line may drift.
        may_drift = is_sung or (is_held and is_line and is_alone)
        if instrument == "piano":
            notes = with_releases(notes, self.hearing)
        elif may_drift and (audio := self.audio()):
            notes = renamed(notes, audio, self.tuning_hz, sung=is_sung)
        return Player(notes, instrument, is_line)
