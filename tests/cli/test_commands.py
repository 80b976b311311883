import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import BASS, RATE, SAMPLES, TUNE, musescore_complaints, pitches, played, sound

import scorify
from scorify.cli import viewer


@pytest.mark.parametrize("method", ["auto", "klapuri"])
def test_the_main_job(cli, method):
    assert (
        cli(
            "mix",
            SAMPLES / "ode-to-joy-bassoon.ogg",
            SAMPLES / "ode-to-joy-violin.ogg",
            "--azimuths",
            30,
            -20,
        ).status
        == 0
    )
    ran = cli("transcribe", "mix.wav", "--method", method)
    assert (ran.status, ran.err) == (0, "")
    assert all(
        text in ran.out
        for text in ("108 quarter", "4/4, no pickup", "C major", "(--time, --pickup, --bars)")
    )
    assert scorify.evaluate("mix.musicxml", SAMPLES / "ode-to-joy.musicxml").mean["both"] > 0.88
    assert musescore_complaints("-o", "mix.pdf", "mix.musicxml") == []


def darkest_midi(axes, time_s):
    (image,) = axes.images
    (start_s, end_s, low, high), cells = image.get_extent(), image.get_array()
    column = cells[:, int((time_s - start_s) / (end_s - start_s) * cells.shape[1])]
    return round(high - (column.argmax() + 0.5) / len(column) * (high - low))


def test_stems_follow_the_parts_and_keep_the_rate(cli, duet_wav, figures):
    assert (
        cli("transcribe", duet_wav, "-o", "n.csv", "--stems", "stems", "--plot", "p.png").status
        == 0
    )
    for number, text in enumerate((TUNE, BASS), 1):
        stem = scorify.read_audio(f"stems/source-{number}.wav")
        assert stem.rate_hz == 22050
        notes = played(text)
        assert pitches(scorify.transcribe("n.csv"), number - 1) == [note.midi for note in notes]
        sounds = stem, *(sound(played(line), rate=22050) for line in (TUNE, BASS))
        likeness = np.corrcoef([abs(np.fft.rfft(a.samples[:, 0], 1 << 17)) for a in sounds])[0]
        assert likeness[number] > 1.5 * likeness[3 - number]
        axes = figures[0].axes[number - 1]
        drawn = [(bar.get_x(), bar.get_center()[1]) for bar in axes.patches]
        np.testing.assert_allclose(drawn, [(n.onset_s, n.midi) for n in notes], atol=0.05)
        assert darkest_midi(axes, notes[0].onset_s + 0.2) == notes[0].midi


@pytest.mark.parametrize(
    ("method", "names", "notes_at_bar_2"),
    [
        ("infomax", ["source-1", "source-2"], {"source-1": [52], "source-2": [72]}),
        ("hpss", ["harmonic", "percussive", "residual"], {"harmonic": [52, 72]}),
    ],
)
def test_separate(cli, duet_wav, figures, method, names, notes_at_bar_2):
    assert cli("separate", duet_wav, "--method", method, "--plot", "p.png").status == 0
    assert sorted(path.stem for path in Path("stems").iterdir()) == names
    panels = {axes.get_title("left"): axes for axes in figures[0].axes}
    for name, midi in notes_at_bar_2.items():
        partials = np.add.outer(midi, 12 * np.log2(np.arange(1, 13))).round()
        assert darkest_midi(panels[name], 3.2) in partials


def test_unrelated_tunes_are_announced(cli):
    scorify.write_audio(
        scorify.mix(sound(played(f"{TUNE} {TUNE}", 131)), sound(played(BASS, 77))), "two.wav"
    )
    assert "two unrelated tunes" in cli("transcribe", "two.wav").out


def test_a_flag_beats_the_file_which_beats_the_default(cli, tune_wav):
    Path("c.yaml").write_text("time: 3/4\nkey: Bb\ndenoise: yes\n")
    out = cli("transcribe", tune_wav, "-o", "s.mid", "--config", "c.yaml", "--key", "D").out
    assert ("3/4" in out, "D major" in out) == (True, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("missing.wav", "does not exist"),
        ("empty.wav", "is empty"),
        ("text.wav", "not a recording"),
        ("broken.mid", "not a whole MIDI"),
        ("silence.wav", "silent"),
        ("noise.wav", "No notes"),
        ("take.wav --tempo fast", "Bad tempo"),
        ("take.wav --method magic", "Bad method"),
        ("take.wav --loud", "No such option"),
        ("take.wav --parts 1 --instrument flute --instrument oboe", "fewer parts"),
        ("take.wav --config missing.yaml", "does not exist"),
        ("take.wav -o score.doc", "Cannot tell the format"),
        ("take.wav --plot p.doc", "picture"),
        ("take.wav -o text.wav/score.mid", "Cannot write"),
        ("take.wav -o folder.mid", "Cannot write"),
        ("notes.csv -o ./notes.csv", "is an input"),
        ("source-1.wav --stems .", "is an input"),
        ("notes.csv --stems stems", "need a recording"),
        ("take.wav take.wav", "--out-dir"),
    ],
)
def test_bad_input_gets_one_sentence_and_changes_nothing(cli, tune_wav, words, cause):
    for name in ("take.wav", "source-1.wav"):
        shutil.copy(tune_wav, name)
    texts = {
        "empty.wav": "",
        "text.wav": "words\n" * 9,
        "broken.mid": "MThd\0\0",
        "old.musicxml": "old",
        "notes.csv": "onset_s,offset_s,midi\n0,1,60\n",
    }
    for name, text in texts.items():
        Path(name).write_text(text)
    Path("folder.mid").mkdir()
    scorify.write_audio(scorify.Audio(np.full(RATE, 0.25), RATE), "silence.wav")
    scorify.write_audio(
        scorify.Audio(np.random.default_rng(0).normal(0, 0.1, RATE), RATE), "noise.wav"
    )
    before = sorted(Path().iterdir())
    ran = cli("transcribe", *words.split(), "-o", "old.musicxml")
    assert ran.status != 0
    assert (ran.out, ran.err.count("\n"), cause in ran.err) == ("", 1, True)
    assert (sorted(Path().iterdir()), Path("old.musicxml").read_text()) == (before, "old")


@pytest.mark.parametrize(("musescore", "opened"), [("mscore", "s.musicxml"), (None, "s.pdf")])
def test_open(cli, tune_wav, monkeypatch, musescore, opened):
    commands = []
    monkeypatch.setattr(viewer, "find_musescore", lambda: musescore)
    monkeypatch.setattr(viewer.subprocess, "Popen", lambda command, **_: commands.append(command))
    assert cli("transcribe", tune_wav, "-o", "s.musicxml", "--open").status == 0
    assert (commands[-1][0] == "mscore", Path(commands[-1][1]).samefile(opened)) == (
        bool(musescore),
        True,
    )


def test_help_needs_no_heavy_module():
    code = "import sys, scorify.cli; scorify.cli.run(['--help']); sys.exit('numpy' in sys.modules)"
    assert (
        b"transcribe"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    )
