"""Which instrument plays a part, from the timbre that the network heard in each note."""

from collections.abc import Sequence

import numpy as np

from scorify.core.arrays import TINY, Floats
from scorify.core.instruments import INSTRUMENTS
from scorify.core.performance import Note
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import KIND_OF_TIMBRE, STRUCK_KINDS, TIMBRES

KINDS = np.array(list(KIND_OF_TIMBRE.values()))
MOST_NOTES = 300
SUNG_SHARE = 0.65  # A live player wavers as a singer does, so under this the voice has no vote.
LEAST_SHARE = 0.55  # With less of the vote, a neutral name serves better than a wrong one.
GUITAR_MIDI, HIGHEST_BASS_MIDI = range(38, 89), 55
VIOLIN, CELLO, LOWEST_VIOLIN_MIDI = TIMBRES.index("violin"), TIMBRES.index("cello"), 55
STRAY_SHARE = 0.02  # This share of the notes may be wrongly heard.


def timbre_votes(hearing: Hearing, notes: Sequence[Note]) -> Floats:
    """The share of each of TIMBRES. Long and sure notes count most."""
    notes = notes[:: 1 + len(notes) // MOST_NOTES]
    weights = np.array([n.confidence * min(n.offset_s - n.onset_s, 0.5) for n in notes])
    votes = weights @ hearing.timbres_of(notes) * (KINDS != "not music")
    return votes / (votes.sum() + TINY)


def kind_share(votes: Floats, *kinds: str) -> float:
    return float(votes[np.isin(KINDS, kinds)].sum())


def recognise(votes: Floats, notes: Sequence[Note], *, melody: bool) -> str | None:
    """The instrument that `timbre_votes` and the notes' range point to, or None if in doubt.

    A struck sound always gets a name, because the name decides between one staff and two.
    """
    midi = np.array([note.midi for note in notes])
    if kind_share(votes, *STRUCK_KINDS) > 0.5:
        plucked = kind_share(votes, "plucked") > kind_share(votes, "keyboard")
        if plucked and melody and np.percentile(midi, 90) <= HIGHEST_BASS_MIDI:
            return "bass"
        return (
            "guitar" if plucked and np.mean(~np.isin(midi, GUITAR_MIDI)) <= STRAY_SHARE else "piano"
        )
    if not melody or kind_share(votes, "voice") >= SUNG_SHARE:
        return "voice" if melody else None
    votes = votes * (KINDS != "voice")
    if np.mean(midi < LOWEST_VIOLIN_MIDI) <= STRAY_SHARE:  # A cello seldom stays so high.
        votes[VIOLIN], votes[CELLO] = votes[VIOLIN] + votes[CELLO], 0
    name = TIMBRES[votes.argmax()]
    return name if votes.max() >= LEAST_SHARE * votes.sum() and name in INSTRUMENTS else None
