"""Sound and performances whose truth is known, made without the stages under test."""

import os
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import mido
import numpy as np
import pytest

from scorify import Audio, pipeline
from scorify.core.performance import Note, Part, Performance
from scorify.core.pitches import parse_note
from scorify.core.settings import Settings, updated
from scorify.formats.musicxml.writer import musicxml
from scorify.project.state import Project

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "samples"
RATE = 16000
TUNE = "G4 G4 A4 B4 C5:2 B4 A4 G4:1/2 A4:1/2 B4 D5 F#4 G4:4"
BASS = "G2:2 D3 G3 E3:2 C3:2 B2 A2 D3:2 G2:4"


def written(text, start=0):
    """'C4 E4+G4:1/2 r:2' as rows of (quarter, length, midi)."""
    rows, now = [], Fraction(start)
    for word in text.split():
        names, _, length = word.partition(":")
        length = Fraction(length or 1)
        rows += [(now, length, parse_note(name)) for name in names.split("+") if name != "r"]
        now += length
    return rows


def played(text, bpm=100, *, start_s=0.3, touch=0.9, jitter_s=0.0, warp=None, seed=0):
    """`warp` maps steady seconds to played ones."""
    rng, warp, notes = np.random.default_rng(seed), warp or (lambda t: t), []
    for quarter, length, midi in written(text):
        onset, end = (start_s + warp(float(q) * 60 / bpm) for q in (quarter, quarter + length))
        onset += rng.normal(0, jitter_s)
        notes.append(Note(onset, onset + touch * (end - onset), midi))
    return sorted(notes)


def sound(notes, *, rate=RATE, tuning_hz=440.0, rolloff=1.0, decay=0.0, bend=None):
    """Harmonic tones. `bend` gives semitones for the seconds into a note."""
    samples = np.zeros(round((max(n.offset_s for n in notes) + 0.3) * rate))
    for note in notes:
        t = np.arange(round((note.offset_s - note.onset_s) * rate)) / rate
        hz = tuning_hz * 2 ** ((note.midi - 69 + (bend(t) if bend else 0 * t)) / 12)
        phase = 2 * np.pi * np.cumsum(hz) / rate
        partials = [n for n in range(1, 13) if n * hz.max() < 0.47 * rate]
        tone = sum(np.sin(n * phase + n * n) / n**rolloff for n in partials)
        shape = np.minimum(t / 0.008, t[::-1] / 0.015).clip(0, 1) * np.exp(-decay * t)
        samples[round(note.onset_s * rate) :][: len(t)] += tone * shape * (note.velocity / 80) ** 2
    return Audio(0.5 * samples / abs(samples).max(), rate)


def noisy(audio, level, seed=0):
    noise = np.random.default_rng(seed).normal(size=audio.samples.shape)
    return Audio(audio.samples + level * audio.samples.std() * noise, audio.rate_hz)


def notated(*parts, instruments=(None, None), **settings):
    performance = Performance(tuple(map(Part, (tuple(sorted(p)) for p in parts), instruments)))
    return manuscript_from(performance, **settings)


def manuscript_from(performance, **settings):
    return pipeline.manuscript_of(Project(performance, updated(Settings(), settings)))


def midi_file(path, *tracks, metas=(), ticks=480):
    """Each track is (name, program or None, music as text). `metas` are (quarter, message)."""

    def track(timed):
        timed = sorted(timed, key=lambda pair: (pair[0], pair[1].type == "note_on"))
        steps = np.diff([round(at * ticks) for at, _ in timed], prepend=0).tolist()
        return mido.MidiTrack(m.copy(time=step) for (_, m), step in zip(timed, steps, strict=True))

    song = mido.MidiFile(ticks_per_beat=ticks, tracks=[track(metas)])
    for channel, (name, sound_program, text) in enumerate(tracks):
        timed = [(0, mido.MetaMessage("track_name", name=name))]
        if sound_program is not None:
            timed.append(
                (0, mido.Message("program_change", channel=channel, program=sound_program))
            )
        for start, length, midi in written(text):
            timed.append((start, mido.Message("note_on", channel=channel, note=midi)))
            timed.append((start + length, mido.Message("note_off", channel=channel, note=midi)))
        song.tracks.append(track(timed))
    song.save(path)
    return path


def xml_of(manuscript):
    return ElementTree.fromstring(musicxml(manuscript.score))


def score_rows(score, part=0):
    """(quarter, length, written midi) with ties merged, counted from the first bar's start."""
    rows = []
    for staff in score.parts[part].staves:
        bar_start, open_rows = Fraction(0), {}
        for time, bar in zip(score.times, staff, strict=True):
            for offset, voice, event in bar.timed_events():
                for pitch in event.pitches:
                    if not event.tied_from:
                        open_rows[voice, pitch.midi] = [bar_start + offset, 0, pitch.midi]
                        rows.append(open_rows[voice, pitch.midi])
                    open_rows[voice, pitch.midi][1] += event.length
            bar_start += time.length
    return sorted(map(tuple, rows))


def pitches(result, part=0):
    return [note.midi for note in result.performance.parts[part].notes]


def known_fault(reason):
    """Marks a case that Scorify gets wrong today. Once it passes, the mark must go."""
    return pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)


def program(*names):
    """A missing program skips the test on a user's machine, and fails it in CI."""
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")


def musescore_complaints(*arguments):
    """MuseScore exits with 0 even for a damaged file, so its output is what counts."""
    done = subprocess.run(
        [program("mscore3", "musescore3"), *map(str, arguments)],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
        check=True,
    )
    # MuseScore 3 logs this for every plain arpeggio sign, and then reads the sign correctly.
    lines = (done.stdout + done.stderr).splitlines()
    lines = [line for line in lines if "unknown arpeggio type none" not in line]
    return [line for line in lines if "error" in line.lower() or "corrupt" in line.lower()]
