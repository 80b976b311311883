"""A singer's notes. The syllable network follows the voice's own pitch and cuts it into notes.

The note network hears each semitone by itself, so it loses a voice that slides or lies between
two. This one sees the slide, the vowels and the consonants, whatever the pitch.
"""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d, gaussian_filter1d, maximum_filter1d

from scorify.core.arrays import TINY, Floats, runs
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.models import label_steps
from scorify.core.performance import Note
from scorify.notes.intonation import intended_pitches
from scorify.notes.spans import ATTACK_S, adjusted, peaks, velocity
from scorify.notes.syllable_cues import BENDS, ONSET, REST, syllable_cues
from scorify.pitch.features import HOP_S
from scorify.pitch.hearing import Hearing

BLOCK_FRAMES, MARGIN_FRAMES = 600, 75
ONSET_SHAPE = np.array([0.5, 1, 1, 1, 0.5])  # The network spreads one onset over these frames.
PEAK_SMOOTHING_FRAMES = 0.8
FIRST_SHARE = 0.15  # The note network is surer of a slurred step, so it keeps this share.
CLEAR_ONSET, SOUNDING = 0.33, 0.5
SHORTEST_S, SHORTEST_UNANNOUNCED_S = 0.05, 0.3  # The second is for a note with no clear onset.
SHORTEST_SYLLABLE_S = 0.1
PITCH_STEP, PITCH_SPREAD = 0.05, 0.25  # Votes for a pitch are counted and blurred in semitones.
PHRASE_GAP_S = 0.25  # A longer rest ends a phrase.
LEAST_KNOWN_SHARE = 0.25  # A phrase is sung if the note network found this share of its notes.


class Line(NamedTuple):
    """For each frame of a recording."""

    onset: Floats  # the probability that a note begins
    first_onset: Floats  # the same, as the note network heard it at any held pitch
    sounding: Floats
    contour_midi: Floats
    bends: Floats  # (frames, BENDS): how likely the note's pitch is to lie so far from the contour
    level_db: Floats


class Sung(NamedTuple):
    """A note that has no name yet."""

    onset_s: float
    offset_s: float
    fine_midi: float
    level_db: float
    confidence: float


def sung_notes(
    audio: Audio, hearing: Hearing, first: list[Note], *, tuning_hz: float, sensitivity: float
) -> list[Note]:
    """The notes of one singer, in order, each with the pitch that was most likely meant.

    `first` are the notes that the note network found. A phrase with few of them is talk or noise.
    """
    found = in_phrases_of(cut(followed(audio, hearing, tuning_hz), sensitivity), first)
    if not found:
        return first
    onsets_s, offsets_s, fine_midi, _, _ = np.transpose(found)
    return without_stutters(
        [
            Note(own.onset_s, own.offset_s, midi, velocity(own.level_db), confidence=own.confidence)
            for own, midi in zip(
                found, intended_pitches(fine_midi, offsets_s - onsets_s), strict=True
            )
        ]
    )


def without_stutters(notes: list[Note]) -> list[Note]:
    """A start that is too short for a syllable belongs to the note of its pitch after it."""
    kept = notes[:1]
    for note in notes[1:]:
        if note.midi == kept[-1].midi and note.onset_s - kept[-1].onset_s < SHORTEST_SYLLABLE_S:
            kept[-1] = replace(kept[-1], offset_s=note.offset_s)
        else:
            kept.append(note)
    return kept


def followed(audio: Audio, hearing: Hearing, tuning_hz: float) -> Line:
    """The network's answers, block by block on every core."""
    level = playing_level(audio)

    def block(span: range) -> Line:
        wider = range(max(0, span.start - MARGIN_FRAMES), span.stop + MARGIN_FRAMES)
        cues, contour = syllable_cues(audio, hearing, wider, level=level, tuning_hz=tuning_hz)
        states, bends = map(np.exp, label_steps("syllables", cues))
        level_db = 10 * np.log10((contour.harmonics[:, :3] ** 2).sum(axis=1) + TINY)
        bends = bends[:, : len(BENDS)].astype(np.float16)
        first_onset = hearing.roll(wider, "tone").onset.max(axis=1)
        columns = states[:, ONSET], first_onset, 1 - states[:, REST], contour.midi, bends, level_db
        return Line(*(own[span.start - wider.start :][: len(span)] for own in columns))

    blocks = map_blocks(block, spans(hearing.frame_count, BLOCK_FRAMES), "Following the singer")
    return Line(*map(np.concatenate, zip(*blocks, strict=True)))


def cut(line: Line, sensitivity: float) -> list[Sung]:
    """A note runs from an onset to the next one, or to a rest. A long sound needs no onset."""
    strength = convolve1d(line.onset, ONSET_SHAPE, mode="constant")
    strength += FIRST_SHARE * (maximum_filter1d(line.first_onset, len(ONSET_SHAPE)) - strength)
    is_peak = peaks(gaussian_filter1d(line.onset, PEAK_SMOOTHING_FRAMES), 0, HOP_S)
    is_onset = is_peak & (strength > adjusted(CLEAR_ONSET, sensitivity))
    # The first frames of a note are in doubt as long as its exact start is.
    just_begun = np.convolve(is_onset, np.ones(2))[: len(is_onset)] > 0
    found = []
    for first, last in runs((line.sounding > adjusted(SOUNDING, sensitivity)) | just_begun):
        starts = np.union1d(first, first + np.flatnonzero(is_onset[first:last])).tolist()
        for start, stop in zip(starts, [*starts[1:], last], strict=True):
            shortest_s = SHORTEST_S if is_onset[start] else SHORTEST_UNANNOUNCED_S
            if (stop - start) * HOP_S >= shortest_s:
                found.append(_sung(line, start, stop, float(strength[start])))
    return found


def _sung(line: Line, start: int, stop: int, strength: float) -> Sung:
    around = np.arange(max(0, start - 2), min(start + 3, stop))
    onset_s = HOP_S * float(np.average(around, weights=line.onset[around] ** 2 + TINY))
    level_db = float(line.level_db[start : min(stop, start + round(ATTACK_S / HOP_S))].max())
    confidence = float(np.sqrt(min(1, strength) * line.sounding[start:stop].max()))
    return Sung(onset_s, stop * HOP_S, _fine_midi(line, slice(start, stop)), level_db, confidence)


def _fine_midi(line: Line, frames: slice) -> float:
    """Each frame votes with all of its bends, so the steady ones outvote a scoop or a fall."""
    cells = ((line.contour_midi[frames, None] + BENDS) / PITCH_STEP).round().astype(int)
    votes = np.bincount(cells.ravel(), (line.bends[frames] * line.sounding[frames, None]).ravel())
    return PITCH_STEP * int(gaussian_filter1d(votes, PITCH_SPREAD / PITCH_STEP).argmax())


def in_phrases_of(found: list[Sung], first: list[Note]) -> list[Sung]:
    """The phrases in which enough of the notes hold the middle of one of the `first` notes."""
    onsets_s, offsets_s = np.reshape(found, (-1, len(Sung._fields))).T[:2]
    phrases = np.cumsum(onsets_s - np.r_[-np.inf, offsets_s[:-1]] > PHRASE_GAP_S) - 1
    middles_s = np.sort([(note.onset_s + note.offset_s) / 2 for note in first])
    is_known = np.searchsorted(middles_s, onsets_s) < np.searchsorted(middles_s, offsets_s)
    is_sung = np.bincount(phrases, is_known) >= LEAST_KNOWN_SHARE * np.bincount(phrases)
    return list(compress(found, is_sung[phrases]))
