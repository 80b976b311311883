import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, noisy, pitches, played, sound
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

import scorify
from scorify import ScorifyError
from scorify.pitch import wavelet_svm

OCTAVE = "C4 D4 E4 F4 G4 A4 B4 C5"
MARY = "E4 D4 C4 D4 E4 E4 E4:2 F4 G4 A4 B4 C5:2"


def piano(text, seed):
    return noisy(sound(played(text, 90, jitter_s=0.01), decay=3, rolloff=1.5), 0.03, seed)


@pytest.fixture(scope="module")
def scale():
    return piano(" ".join(name for name in OCTAVE.split() for _ in range(4)), 0)


def test_train_then_transcribe(cli, scale):
    scorify.write_audio(scale, "scale.wav")
    ran = cli(
        "train",
        "scale.wav",
        "--notes",
        "Do4 re4 e4 F4 G4 A4 B4 C5",
        "--repeats",
        4,
        "-o",
        "piano.npz",
    )
    assert (ran.status, ran.out.count("100%")) == (0, 8)
    result = scorify.transcribe(piano(MARY, 1), method="wavelet-svm", model="piano.npz")
    assert pitches(result) == [note.midi for note in played(MARY)]


def test_accuracy_is_measured_on_notes_kept_out(scale, tmp_path):
    # Here each label covers two different pitches, so a take kept out has never been heard.
    accuracy = scorify.train(
        piano("C4 G4 D4 A4 E4 B4", 0), "C4 D4 E4", repeats=2, output=tmp_path / "m.npz"
    )
    assert np.mean(list(accuracy.values())) < 0.7


def test_the_stored_arrays_decide_as_scikit_learn_does():
    rng = np.random.default_rng(0)
    midi = np.repeat([60, 62, 64], [20, 40, 80])
    rows = rng.normal(midi[:, None], 2, (len(midi), 7))
    unseen = rng.normal(62, 3, (300, 7))
    model = wavelet_svm.fit(rows, midi)
    machines = OneVsRestClassifier(SVC(C=wavelet_svm.PENALTY, gamma=wavelet_svm.GAMMA))
    machines.fit((rows - model.mean) / model.scale, midi)
    wanted = machines.predict((unseen - model.mean) / model.scale)
    assert set(wanted) == {60, 62, 64}
    np.testing.assert_array_equal(model.classify(unseen), wanted)


def test_only_training_imports_scikit_learn(tune_wav):
    program = (
        "import sys, scorify\n"
        "scorify.transcribe(sys.argv[1], method='wavelet-svm', model=sys.argv[2])\n"
        "assert 'sklearn' not in sys.modules"
    )
    model = ROOT / "tests" / "stored" / "model-1.npz"
    subprocess.run([sys.executable, "-c", program, tune_wav, model], check=True)


def test_another_count_is_reported_with_its_times(scale, tmp_path):
    with pytest.raises(ScorifyError, match=r"Expected 24 notes but found 32, at 0\.3, 1\.0, "):
        scorify.train(scale, OCTAVE, repeats=3, output=tmp_path / "model.npz")
    assert not list(tmp_path.iterdir())


def test_a_pickle_is_refused(scale, tmp_path):
    np.savez(path := tmp_path / "model.npz", format_version=np.array([{}], object))
    with pytest.raises(ScorifyError, match="not a model"):
        scorify.transcribe(scale, method="wavelet-svm", model=path)
