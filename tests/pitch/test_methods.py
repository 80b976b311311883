import numpy as np
import pytest
from helpers import RATE, ROOT, SAMPLES, TUNE, known_fault, noisy, pitches, played, sound

import scorify
from scorify import Audio, ScorifyError
from scorify.core.performance import Note

NOTES = played(TUNE)
WANTED = [note.midi for note in NOTES]


def one_by_one(midis):
    return [Note(0.3 + 0.7 * n, 0.8 + 0.7 * n, midi) for n, midi in enumerate(midis)]


@pytest.mark.parametrize(
    "settings",
    [
        *({"method": name} for name in ("auto", "klapuri", "yin", "acf", "hps", "saa")),
        {"method": "acf", "acf": {"clipping": 0}},
        {"method": "yin", "onsets": "hfc"},
        {"method": "yin", "onsets": "complex"},
    ],
    ids=str,
)
def test_a_tune_with_a_repeated_note(settings):
    result = scorify.transcribe(noisy(sound(NOTES), 0.01), **settings)
    assert pitches(result) == WANTED
    for found, true in zip(result.performance.parts[0].notes, NOTES, strict=True):
        assert found.onset_s == pytest.approx(true.onset_s, abs=0.045)
        assert found.offset_s == pytest.approx(true.offset_s, abs=0.12)


@pytest.mark.parametrize(
    ("method", "lowest", "highest"),
    [
        ("auto", 28, 108),
        ("klapuri", 21, 108),
        ("yin", 28, 108),
        ("acf", 28, 108),
        ("hps", 36, 108),
        ("saa", 52, 104),
    ],
)
def test_working_range(method, lowest, highest):
    midis = np.linspace(lowest, highest, 12).round().astype(int).tolist()
    assert (
        pitches(scorify.transcribe(sound(one_by_one(midis)), method=method, texture="melody"))
        == midis
    )


@pytest.mark.parametrize(
    "method", [pytest.param("auto", marks=known_fault("A bright tone adds an octave.")), "klapuri"]
)
def test_chords_with_accidentals(method):
    notes = played("D4+F#4+A4:2 Eb4+G4+Bb4:2 B3+D4+G#4:2 A3+C#4+E4:2", touch=0.8)
    found = scorify.transcribe(sound(notes, decay=1), method=method).performance.parts[0].notes
    assert sorted((round(n.onset_s / 1.2), n.midi) for n in found) == [
        (round(n.onset_s / 1.2), n.midi) for n in notes
    ]


def test_a_partial_above_the_whitening_bands_does_no_harm():
    assert pitches(scorify.transcribe(sound(one_by_one([93, 98, 105])))) == [93, 98, 105]


def test_the_papers_parameters_find_the_pitches():
    notes = one_by_one([60, 64, 67, 72, 66])
    result = scorify.transcribe(sound(notes), config=ROOT / "configs" / "paper.yaml")
    assert pitches(result) == [60, 64, 67, 72, 66]


@pytest.mark.parametrize("tuning_hz", [428, 435, 446, 452])
def test_tuning_is_found_and_corrected(tuning_hz):
    result = scorify.transcribe(sound(NOTES, tuning_hz=tuning_hz))
    assert result.performance.tuning_hz == pytest.approx(tuning_hz, abs=0.6)
    assert pitches(result) == WANTED


def test_a_given_tuning_is_obeyed():
    assert pitches(scorify.transcribe(sound(NOTES, tuning_hz=415), tuning=415)) == WANTED


def test_vibrato_and_scoops_are_not_notes():
    def bend(t):
        return 0.5 * np.sin(2 * np.pi * 5.5 * t) * np.minimum(1, 3 * t) - 1.5 * np.exp(-t / 0.04)

    assert pitches(scorify.transcribe(sound(NOTES, bend=bend, rolloff=1.6))) == WANTED


@pytest.mark.parametrize("semitones", [0.4, 0.75])
def test_a_singer_who_sinks_keeps_the_tune(semitones):
    notes = played(f"{TUNE} " * 3)
    takes = [
        sound([note], tuning_hz=440 * 2 ** (-semitones * n / len(notes) / 12)).samples
        for n, note in enumerate(notes)
    ]
    samples = sum(np.pad(take, ((0, len(takes[-1]) - len(take)), (0, 0))) for take in takes)
    assert pitches(scorify.transcribe(Audio(samples, RATE), tuning=440)) == 3 * WANTED


def test_velocity_follows_loudness():
    notes = [
        Note(n.onset_s, n.offset_s, 64, v) for n, v in zip(NOTES, (30, 50, 75, 110), strict=False)
    ]
    velocities = [
        note.velocity for note in scorify.transcribe(sound(notes)).performance.parts[0].notes
    ]
    assert len(velocities) == 4
    assert min(np.diff(velocities)) > 10


def test_range_and_texture_overrides():
    audio = sound(played("C3+E4:2 D3+F4:2 E3+G4:2 F3+A4:2"), decay=1)
    assert pitches(scorify.transcribe(audio, lowest="C4")) == [64, 65, 67, 69]
    assert pitches(scorify.transcribe(audio, highest="B3")) == [48, 50, 52, 53]
    assert len(pitches(scorify.transcribe(audio, texture="melody"))) == 4


def test_sensitivity_finds_more_or_fewer_notes():
    audio = noisy(scorify.read_audio(SAMPLES / "minuet-piano.ogg"), 2.5)
    counts = [
        len(pitches(scorify.transcribe(audio, sensitivity=s, texture="chords")))
        for s in (0, 0.5, 1)
    ]
    assert counts[0] < counts[1] < counts[2]


@pytest.mark.parametrize("method", ["auto", "klapuri", "yin", "acf", "hps", "saa"])
def test_noise_has_no_notes(method):
    with pytest.raises(ScorifyError, match="No notes"):
        scorify.transcribe(
            Audio(np.random.default_rng(0).normal(0, 0.1, 3 * RATE), RATE), method=method
        )


def test_hum_and_breath_in_the_rests_are_no_notes():
    audio = sound(played("G4 A4 r:3 B4 C5 r:3 D5"))
    hum = 0.004 * np.sin(
        2 * np.pi * np.outer(np.arange(len(audio.samples)) / RATE, (50, 100, 150))
    ).sum(axis=1)
    assert pitches(scorify.transcribe(noisy(Audio(audio.samples[:, 0] + hum, RATE), 0.03))) == [
        67,
        69,
        71,
        72,
        74,
    ]
