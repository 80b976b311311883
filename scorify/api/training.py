"""`train`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scorify.api.inputs import AnyPath, Source, passage, paths_among
from scorify.core.arrays import Bools, Floats, Ints
from scorify.core.audio import ANALYSIS_RATE_HZ, Audio, mono
from scorify.core.errors import ScorifyError
from scorify.core.pitches import note_name, parse_note
from scorify.core.settings import Settings
from scorify.formats.files import check_outputs, write_files, writing
from scorify.formats.note_model import model_file
from scorify.listening import audible
from scorify.notes.onsets import find_onsets
from scorify.notes.segments import Segment, cut, segment_frames
from scorify.notes.single import single_notes
from scorify.pitch import wavelet_svm
from scorify.pitch.tuning import estimate_tuning
from scorify.pitch.yin import YIN
from scorify.separation.noise import without_rumble


def train(
    source: Source, notes: str | Sequence[str], *, repeats: int, output: AnyPath
) -> dict[str, float]:
    """Train a note classifier on a recording in which each note is played `repeats` times in a row.

    It is for the method "wavelet-svm" (Legaria Peña 2021). Writes the model to `output`, and
    returns each note's accuracy on takes that were kept out of training.

    >>> import numpy as np
    >>> times_s = np.arange(8000) / 16000
    >>> notes = [np.sin(6.28 * hz * times_s) * (times_s < 0.3) for hz in (440, 440, 523, 523)]
    >>> train(Audio(np.concatenate(notes), 16000), "A4 C5", repeats=2, output="tones.npz")
    {'A4': 1.0, 'C5': 1.0}
    """
    names = notes.replace(",", " ").split() if isinstance(notes, str) else notes
    midi = [parse_note(str(name)) for name in names]
    if len(set(midi)) < 2 or repeats < 2:
        raise ScorifyError(
            "Training needs at least two different notes, each played at least twice."
        )
    check_outputs([Path(output)], paths_among(source))
    recording = audible(passage(source, Settings(), ANALYSIS_RATE_HZ))
    audio = without_rumble(mono(recording))
    labels = np.repeat(midi, repeats)
    takes = [
        wavelet_svm.features(segment_frames(audio, segment, wavelet_svm.WINDOW_S))
        for segment in _takes(audio, len(labels))
    ]
    is_right = _cross_validated(takes, labels, repeats)
    model = _fit(takes, labels, np.arange(len(labels)))
    write_files({Path(output): writing(model_file(model))})
    return {note_name(note): float(is_right[labels == note].mean()) for note in midi}


def _cross_validated(takes: list[Floats], labels: Ints, repeats: int) -> Bools:
    """Whether each take gets its right note from a model that was trained without it."""
    is_right = np.zeros(len(labels), bool)
    # The frames of one take are near copies, so whole takes are kept out.
    for fold in range(repeats):
        kept_out = np.arange(len(labels)) % repeats == fold
        model = _fit(takes, labels, np.flatnonzero(~kept_out))
        for index in np.flatnonzero(kept_out):
            votes = np.bincount(model.classify(takes[index]))
            is_right[index] = votes.argmax() == labels[index]
    return is_right


def _takes(audio: Audio, promised: int) -> list[Segment]:
    """YIN only tells notes from knocks and breaths here; the labels are the user's."""
    defaults = Settings()
    segments = cut(audio, find_onsets(audio, defaults.onsets, defaults.sensitivity))
    found = single_notes(audio, segments, YIN, estimate_tuning([audio]))
    if len(found) != promised:
        times = f", at {', '.join(f'{note.onset_s:.1f}' for note in found)} s" if found else ""
        raise ScorifyError(
            f"Expected {promised} notes but found {len(found)}{times}; check --notes and --repeats."
        )
    return [Segment(note.onset_s, note.offset_s) for note in found]


def _fit(takes: list[Floats], labels: Ints, chosen: Ints) -> wavelet_svm.NoteModel:
    rows = [takes[index] for index in chosen]
    return wavelet_svm.fit(np.vstack(rows), np.repeat(labels[chosen], list(map(len, rows))))
