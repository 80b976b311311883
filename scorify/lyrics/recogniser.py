"""Whisper (Radford and others, 2022) writes down the words, wherever somebody sings."""

import os
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.errors import ScorifyError
from scorify.core.lyrics import HeardWord, Transcript
from scorify.core.performance import Note
from scorify.core.progress import report
from scorify.core.text import printable
from scorify.lyrics.speech_model import VARIABLE, model_folder

STAGE = "Hearing the words"
MARGIN_S = 0.6  # A consonant lies outside its note, and a soft first note may have been missed.
LONGEST_REST_S = 4.0  # Whisper would invent words for a longer one, so that is cut out.
WINDOW_S = 29.0  # Whisper hears 30 s at a time.
SHORTEST_WINDOW_S = 18.0
LEAST_SUNG_S = 0.8  # Less singing than this, far from any other, is an instrument's stray note.
LAST_WORD_S = 1.0
LANGUAGE_WINDOWS = 3
SURE_LANGUAGE = 0.7
MOST_THREADS = 4
DECODING = {
    "word_timestamps": True,
    "temperature": (0.0, 0.4),  # The second is tried only if the first repeats itself endlessly.
    "condition_on_previous_text": False,
    # Whisper takes much singing for silence, and we know that somebody sings.
    "no_speech_threshold": None,
    "log_prob_threshold": None,
}
Span = tuple[float, float]


def hear_words(
    audio: Audio, notes: Sequence[Note], start_s: float, language: str | None
) -> Transcript:
    """`audio` is one channel at 16 kHz that begins at `start_s`, and `notes` are the singer's."""
    sung_s = np.array([(note.onset_s, note.offset_s) for note in notes]) - start_s
    windows = sung_windows(sung_s, audio.duration_s)
    sounds = [_spliced(audio, window) for window in windows]
    model = _loaded_model()
    report(STAGE, 0)
    spoken = _language(model, sounds, language)
    words: list[HeardWord] = []
    for number, (window, sound) in enumerate(zip(windows, sounds, strict=True), 1):
        for word in _words(model, sound, spoken, len(sound) / audio.rate_hz):
            first_s = round(start_s + _unspliced_s(word.start_s, window), 2)
            last_s = round(start_s + _unspliced_s(word.end_s, window), 2)
            words.append(word._replace(start_s=first_s, end_s=last_s))
        report(STAGE, number / len(windows))
    return Transcript(tuple(words), spoken, is_detected=language is None)


def sung_windows(sung_s: Floats, duration_s: float) -> list[list[Span]]:
    """The stretches of singing, gathered into windows that Whisper can hear at once.

    `sung_s` has rows of (onset, offset). A window ends at a rest, so that no word is cut.
    """
    rests_s = sung_s[1:, 0] - sung_s[:-1, 1]
    passages = np.split(sung_s, 1 + np.flatnonzero(rests_s > LONGEST_REST_S))
    sung = [own for own in passages if np.diff(own).sum() >= LEAST_SUNG_S] or passages
    windows: list[list[Span]] = []
    room_s = 0.0
    for start_s, end_s in (span for own in sung for span in _spans(own, duration_s)):
        if end_s - start_s > room_s:
            windows.append([])
            room_s = WINDOW_S
        windows[-1].append((start_s, end_s))
        room_s -= end_s - start_s
    return windows


def _spans(sung_s: Floats, duration_s: float) -> Iterator[Span]:
    """One passage, cut at its longest rests into spans that each fit a window."""
    rests_s = sung_s[1:, 0] - sung_s[:-1, 1]
    cuts_s = sung_s[1:, 0] - np.minimum(rests_s / 2, MARGIN_S)
    edges_s = [max(0.0, sung_s[0, 0] - MARGIN_S)]
    end_s = min(duration_s, sung_s[-1, 1] + MARGIN_S)
    while end_s - edges_s[-1] > WINDOW_S:
        lengths_s = cuts_s - edges_s[-1]
        fits = (lengths_s >= SHORTEST_WINDOW_S) & (lengths_s <= WINDOW_S)
        best_s = cuts_s[fits][rests_s[fits].argmax()] if fits.any() else edges_s[-1] + WINDOW_S
        edges_s.append(best_s)
    return pairwise(map(float, (*edges_s, end_s)))


def _spliced(audio: Audio, window: list[Span]) -> Floats:
    edges = (np.array(window) * audio.rate_hz).round().astype(int)
    samples = np.concatenate([audio.samples[first:last, 0] for first, last in edges])
    return (samples / (abs(samples).max() or 1)).astype(np.float32)


def _unspliced_s(time_s: float, window: list[Span]) -> float:
    for start_s, end_s in window:
        if time_s < end_s - start_s:
            return start_s + time_s
        time_s -= end_s - start_s
    return window[-1][1]


def _loaded_model() -> Any:
    folder = model_folder()
    from faster_whisper import WhisperModel

    # Without this file, faster-whisper would fetch one from the network.
    if (folder / "tokenizer.json").is_file():
        threads = 0 if "OMP_NUM_THREADS" in os.environ else min(os.cpu_count() or 1, MOST_THREADS)
        try:
            return WhisperModel(str(folder), "cpu", compute_type="int8", cpu_threads=threads)
        except (RuntimeError, ValueError):
            pass
    raise ScorifyError(
        f"The speech model in {folder} is not whole; delete that folder, or name another in "
        f"{VARIABLE}."
    )


def _language(model: Any, sounds: list[Floats], given: str | None) -> str:
    known = model.supported_languages
    if given and given not in known:
        raise ScorifyError(
            f"The speech model does not know the language '{given}'; name another in {VARIABLE}."
        )
    if given or len(known) == 1:
        return given or known[0]
    language, _, _ = model.detect_language(
        np.concatenate(sounds[:LANGUAGE_WINDOWS]),
        language_detection_segments=LANGUAGE_WINDOWS,
        language_detection_threshold=SURE_LANGUAGE,
    )
    return language


def _words(model: Any, sound: Floats, language: str, duration_s: float) -> Iterator[HeardWord]:
    """Of one window, in its own seconds. Each of Whisper's segments is a line."""
    from ctranslate2 import set_random_seed

    set_random_seed(0)
    segments, _ = model.transcribe(sound, language, **DECODING)
    for segment in segments:
        for word in segment.words:
            ends_line = word is segment.words[-1]
            yield HeardWord(printable(word.word), float(word.start), float(word.end), ends_line)
        # Whisper would go on to the scrap of sound that is left, and invent words for it.
        if segment.end > duration_s - MARGIN_S - LAST_WORD_S:
            return
