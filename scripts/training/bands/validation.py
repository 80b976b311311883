"""Measure the shipped drum and bass networks with their decoding, on held-out bands and kits."""

import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from mir_eval.transcription import match_notes
from mir_eval.util import match_events
from numpy.random import Generator

from scorify.band.bass import bass_notes, hear_bass
from scorify.band.beats import beats_of, hear_pulse
from scorify.band.drum_features import FAMILIES
from scorify.band.drums import hear_drums, strokes_of
from scorify.band.section import CLEAR_STROKE, hear_kit, hear_section
from scorify.core.arrays import Floats
from scorify.core.audio import Audio
from scorify.core.pitches import STANDARD_TUNING_HZ, midi_to_hz
from scorify.core.settings import Settings
from training.bands.stage import Stage, arguments, gain, open_stage
from training.bass import train as bass
from training.drums import train as drums

CLIPS = 60
ERROR_S = 0.05
Clip = tuple[Audio, Floats]


def _without_section(stage: Stage, rng: Generator) -> tuple[Floats, Floats]:
    """A piano, a guitar or an ensemble, often with a singer, a metronome or applause."""
    sound = stage.any_of(rng, stage.takes.others)
    if rng.random() < 0.6:
        sound += stage.any_of(rng, stage.leads) * gain(rng.uniform(-3, 9))
    if rng.random() < 0.3:
        sound += stage.distraction(rng) * gain(rng.uniform(-9, 3))
    return sound, np.empty((0, 3))


def held_out_clips(stage: Callable[[], Stage], path: Path) -> dict[str, list[Clip]]:
    """They are mixed once and kept, so that all weights meet the same ones."""
    if not path.exists():
        own, rng = stage(), np.random.default_rng(0)
        scenes = {
            "drums alone": partial(drums.mix, scene="alone"),
            "drums in a band": partial(drums.mix, scene="band"),
            "bass": bass.mix,
            "neither": _without_section,
        }
        mixes = {name: [mix(own, rng) for _ in range(CLIPS)] for name, mix in scenes.items()}
        clips = {
            name: [(own.recorded(rng, sound)[0], truth) for sound, truth in pairs]
            for name, pairs in mixes.items()
        }
        path.write_bytes(pickle.dumps(clips))
    return pickle.loads(path.read_bytes())


def stroke_counts(clip: Clip) -> Floats:
    """(FAMILIES, 2): twice the right strokes, and the found and the true ones together."""
    audio, hits = clip
    beats_s = [beat.time_s for beat in beats_of(hear_pulse(audio), 0)]
    strokes = strokes_of(hear_drums(audio), beats_s)
    found = np.array([(n.onset_s, n.midi) for n in strokes if n.confidence > CLEAR_STROKE])
    tables = hits[~drums.is_faint(hits)], found.reshape(-1, 2)
    times_s = [[table[np.isin(table[:, 1], keys), 0] for table in tables] for keys in FAMILIES]
    return np.array([(2 * len(match_events(a, b, ERROR_S)), len(a) + len(b)) for a, b in times_s])


def bass_counts(clip: Clip) -> tuple[int, int]:
    audio, true = clip
    notes = bass_notes(hear_bass(audio, STANDARD_TUNING_HZ))
    found = np.array([(note.onset_s, note.offset_s, note.midi) for note in notes]).reshape(-1, 3)
    pairs = (x for table in (true, found) for x in (table[:, :2], midi_to_hz(table[:, 2])))
    return 2 * len(match_notes(*pairs, ERROR_S, offset_ratio=None)), len(true) + len(found)


def parts_found(clips: list[Clip]) -> Floats:
    """The shares of the clips that get a bass part, and a drum part."""
    found = []
    for audio, _ in clips:
        beats = beats_of(hear_pulse(audio), 0)
        kit = hear_kit(audio, beats, Settings())
        section = hear_section(audio, kit, beats, STANDARD_TUNING_HZ, Settings(), has_voice=True)
        found.append((bool(section.bass), bool(section.strokes)))
    return np.mean(found, axis=0)


def main() -> None:
    args = arguments(__doc__, steps=0).parse_args()
    stage = partial(open_stage, args, validation=True)
    clips = held_out_clips(stage, args.work / "band-validation.pickle")
    for name in ("drums alone", "drums in a band"):
        right, total = np.sum([stroke_counts(clip) for clip in clips[name]], axis=0).T
        print(f"{name}: F {right.sum() / total.sum():.3f}; by family {(right / total).round(2)}")
    with_bass = [clip for clip in clips["bass"] if len(clip[1])]
    right, total = np.sum([bass_counts(clip) for clip in with_bass], axis=0)
    print(f"bass notes: F {right / total:.3f}")
    for name, own in (clips | {"bass": with_bass}).items():
        print("{}: {:.2f} get a bass part, and {:.2f} a drum part".format(name, *parts_found(own)))


if __name__ == "__main__":
    main()
