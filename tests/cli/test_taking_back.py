"""Whatever a project has stored can be overridden, and taken back."""

from pathlib import Path

import pytest
from helpers import BASS, TUNE, played, sound
from mending import Mender, project_of

import scorify
from scorify.core.settings import Settings, given_values
from scorify.formats.project.reader import read_project

STORED = {"note_names": "letters", "start": 1, "end": 6, "lowest": "C3", "capo": 2, "shortest": 8}
STORED |= {"sensitivity": 0.6, "pieces": "3", "bars": "2.7,5.1", "instrument": "guitar", "key": "D"}


def test_auto_takes_any_setting_back(cli, tune_wav):
    scorify.transcribe(tune_wav, **STORED).save("take.scorify")
    flags = [word for name in STORED for word in (f"--{name.replace('_', '-')}", "auto")]
    assert cli("transcribe", "take.scorify", *flags, "-o", "take.scorify").status == 0
    assert read_project(Path("take.scorify")).settings == Settings(title="tune")
    assert scorify.transcribe("take.scorify").score == scorify.transcribe(tune_wav).score


def test_a_second_instrument_is_taken_back_with_its_part(cli):
    scorify.write_audio(sound(played(TUNE) + played(BASS), decay=2), "take.wav")
    scorify.transcribe("take.wav", instrument="flute,cello,cello").save("take.scorify")
    again = scorify.transcribe("take.scorify", instrument="flute")
    assert again.score == scorify.transcribe("take.wav", instrument="flute").score


@pytest.mark.parametrize(
    "output", [("-o", "out/take.scorify"), ("--out-dir", "out", "--format", "scorify")]
)
def test_a_flag_beats_a_project_alone_and_in_a_batch(cli, tmp_path, output):
    notes = played(TUNE) + played(TUNE, 150, start_s=40)
    user = Mender(
        tmp_path, project_of(("flute", notes), triplets=False, shortest=8, swing=False, key="D")
    )
    user.do("state", piece=1, values={"time": "3/4"})
    user.do("delete", notes=[1])
    flags = ["--triplets", "--shortest", "32", "--time", "2/4", "--forget", "swing,edits"]
    assert cli("transcribe", "take.scorify", *flags, *output).status == 0
    settings = given_values(read_project(Path("out/take.scorify")).settings)
    assert settings == {"title": "Take", "key": "D major", "time": "2/4"}
    result = scorify.transcribe("out/take.scorify")
    assert {str(time.metre) for time in result.score.times} == {"2/4"}
    assert len(result.performance.parts[0].notes) == len(notes)


def test_an_unknown_name_cannot_be_forgotten(cli, tune_wav):
    assert "Cannot forget 'swung'" in cli("transcribe", tune_wav, "--forget", "swung").err
