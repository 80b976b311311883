"""Which instrument plays a part.

The note network tells struck, sung and held tones apart. The tone network then names a bowed or
blown line, for which it needs the partials of many notes.
"""

from collections.abc import Callable, Sequence

import numpy as np

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.audio import Audio
from scorify.core.instruments import INSTRUMENTS
from scorify.core.models import label_steps
from scorify.core.performance import Note
from scorify.notes.tone_cues import TONES, tone_cues
from scorify.pitch.hearing import Hearing
from scorify.pitch.timbres import KINDS, STRUCK_KINDS, TIMBRES

MOST_NOTES = 300
MOST_TONE_NOTES = 48
SUNG_SHARE = 0.65  # A live player wavers as a singer does, so under this a voice is in doubt.
LEAST_SHARE = 0.6  # With less of the vote, a neutral name serves better than a wrong one.
GUITAR_MIDI = range(38, 89)
HIGHEST_BASS_MIDI = 55
UKULELE_MIDI = range(60, 82)
VIOLIN = TONES.index("violin")
LOWEST_VIOLIN_MIDI = 55
LARGER_VIOLINS = [TONES.index("viola"), TONES.index("cello")]
STRAY_SHARE = 0.02  # This share of the notes may be wrongly heard.


def timbre_votes(hearing: Hearing, notes: Sequence[Note]) -> Floats:
    """The share of each of TIMBRES. Long and sure notes count most."""
    notes = notes[:: 1 + len(notes) // MOST_NOTES]
    weights = np.array([n.confidence * min(n.offset_s - n.onset_s, 0.5) for n in notes])
    votes = weights @ hearing.timbres_of(notes) * (KINDS != "not music")
    return votes / (votes.sum() + TINY)


def tone_votes(audio: Audio | None, notes: Sequence[Note], tuning_hz: float) -> Floats:
    """The share of each of TONES, for a line. Without the sound, nothing gets a vote."""
    if audio is None:
        return np.zeros(len(TONES))
    cues = tone_cues(audio, notes[:: 1 + len(notes) // MOST_TONE_NOTES], tuning_hz)
    return np.exp(label_steps("tones", cues)[0]).mean(axis=0)


def kind_share(votes: Floats, *kinds: str) -> float:
    return float(votes[np.isin(KINDS, kinds)].sum())


def _plucked_name(midi: Ints, *, melody: bool) -> str:
    """By the range. A low line is a guitar's riff, unless it needs a bass's strings."""
    fits_guitar = np.mean(~np.isin(midi, GUITAR_MIDI)) <= STRAY_SHARE
    if fits_guitar:
        fits_ukulele = np.mean(~np.isin(midi, UKULELE_MIDI)) <= STRAY_SHARE
        return "ukulele" if fits_ukulele and not melody else "guitar"
    return "bass" if np.percentile(midi, 90) <= HIGHEST_BASS_MIDI else "piano"


def recognise(
    votes: Floats, tones: Callable[[], Floats], notes: Sequence[Note], *, melody: bool
) -> str | None:
    """The instrument that the votes and the notes' range point to, or None if in doubt.

    `votes` are `timbre_votes`. `tones` gives `tone_votes`, which only a held line needs. A struck
    sound always gets a name, because the name decides between one staff and two.
    """
    midi = np.array([note.midi for note in notes])
    if kind_share(votes, *STRUCK_KINDS) > 0.5:
        plucked = kind_share(votes, "plucked") > kind_share(votes, "keyboard")
        return _plucked_name(midi, melody=melody) if plucked else "piano"
    if not melody or kind_share(votes, "voice") >= SUNG_SHARE:
        return "voice" if melody else None
    fits_violin = np.mean(midi < LOWEST_VIOLIN_MIDI) <= STRAY_SHARE
    # A hall and double stops mislead the tone network about a violin, but not the note network.
    if fits_violin and TIMBRES[votes.argmax()] == "violin":
        return "violin"
    shares = tones()
    if fits_violin:  # A viola or a cello seldom stays so high.
        shares[VIOLIN], shares[LARGER_VIOLINS] = shares[VIOLIN] + shares[LARGER_VIOLINS].sum(), 0
    name = TONES[shares.argmax()]
    return name if shares.max() >= LEAST_SHARE and name in INSTRUMENTS else None
