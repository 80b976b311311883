import json
import subprocess
import sys

import pytest
from helpers import ROOT, SAMPLES, notated, played, sound

import scorify
from scorify import ScorifyWarning
from scorify.formats.files import write_files, writing
from scorify.formats.registry import notes_writer

TRUTH = "C4 D4 E4 F4 G4:2 A4 B4 C5 B4 A4:2"


def save(path, *texts, **settings):
    parts = (played(text, touch=0.95) for text in texts)
    manuscript = notated(*parts, **{"time": "4/4", "pickup": 0, "tempo": 100} | settings)
    write_files({path: writing(notes_writer(path.suffix)(manuscript))})
    return path


def test_each_kind_of_mistake_is_counted_and_placed(tmp_path):
    estimate = save(tmp_path / "a.mxl", "C4 D#4 E4 F4 G4 r A4 B4 r B4 A4:2 G3:4")
    (part,) = scorify.evaluate(estimate, save(tmp_path / "b.musicxml", TRUTH)).parts
    assert [(m.kind, m.bar) for m in part.mistakes] == [
        ("pitch", 1),
        ("length", 2),
        ("missed", 3),
        ("extra", 3),
    ]
    assert (part.notes, part.timing, part.both) == pytest.approx((8 / 11, 8 / 11, 7 / 11))
    assert part.note_scores is None


@pytest.mark.parametrize("first", ["musicxml", "mid", "csv"])
@pytest.mark.parametrize("second", ["musicxml", "mid", "csv"])
def test_any_format_against_any_and_parts_in_any_order(tmp_path, first, second):
    parts = TRUTH, "C3:4 G2:4 F2:4"
    report = scorify.evaluate(
        save(tmp_path / f"a.{first}", *parts), save(tmp_path / f"b.{second}", *parts[::-1])
    )
    assert set(report.mean.values()) == {1}
    assert ("onset_f" in report.mean) == ("musicxml" not in (first, second))


def test_another_beat_unit_is_no_mistake(tmp_path):
    assert (
        scorify.evaluate(
            save(tmp_path / "a.xml", TRUTH, tempo=50), save(tmp_path / "b.xml", TRUTH)
        ).mean["timing"]
        >= 0.9
    )


def test_a_longer_part_that_contains_the_tune_is_not_preferred(tmp_path):
    estimate = save(tmp_path / "a.csv", TRUTH, "C4:4 E4:4 G4:4")
    assert scorify.evaluate(estimate, save(tmp_path / "b.csv", "C4:4 E4:4 G4:4")).parts[0].both == 1


def test_a_missing_part_scores_nothing(tmp_path):
    report = scorify.evaluate(
        save(tmp_path / "a.csv", TRUTH), save(tmp_path / "b.csv", TRUTH, "C3:4 G2:4")
    )
    assert [(part.both, part.note_scores["onset_f"]) for part in report.parts] == [(1, 1), (0, 0)]


def test_folders(cli, tmp_path, figures):
    for name in "abc":
        save(tmp_path / "truth" / f"{name}.musicxml", TRUTH)
    save(tmp_path / "found" / "a.mxl", TRUTH)
    save(tmp_path / "found" / "b.xml", TRUTH.replace("A4", "G#4"))
    with pytest.warns(ScorifyWarning, match="no estimate.*: c"):
        scorify.evaluate("found", "truth")
    report = json.loads(cli("evaluate", "found", "truth", "--json").out)
    assert (report["mean"]["notes"], report["deviation"]["notes"]) == pytest.approx(
        (0.6, 0.529), abs=0.001
    )
    table = cli("evaluate", "found", "truth", "--plot", "p.png").out
    assert "standard deviation" in table
    assert "bar 2: wrong pitch, Ab4 (1 q) in place of A4 (1 q)" in table
    right, wrong_length, missed, extra = figures[0].axes[1].containers
    assert (len(right), len(wrong_length)) == (8, 0)
    assert [[bar.get_center()[1] for bar in bars] for bars in (missed, extra)] == [
        [69, 69],
        [68, 68],
    ]


def test_a_grand_staff_is_one_part():
    (part,) = scorify.evaluate(SAMPLES / "minuet.musicxml", SAMPLES / "minuet.musicxml").parts
    assert part.both == 1


def test_a_score_s_rhythm_bars_beats_and_hands(tmp_path):
    truth = save(tmp_path / "true.xml", TRUTH)
    in_three = scorify.evaluate(save(tmp_path / "a.xml", TRUTH, time="3/4"), truth).mean
    # Of the 3 true and the 4 found notes that begin a bar, only the first is the same.
    assert [
        in_three[name] for name in ("rhythm", "exact", "bars", "beats", "hands")
    ] == pytest.approx([1, 1, 2 / 7, 1, 1])
    dotted = TRUTH.replace("C4 D4", "C4:3/2 D4:1/2").replace("G4:2", "G4 r")
    found = scorify.evaluate(save(tmp_path / "b.xml", dotted), truth).mean
    assert [found[name] for name in ("rhythm", "exact", "bars", "beats")] == pytest.approx(
        [0.8, 0.7, 1, 18 / 19]
    )


def test_the_accuracy_script_prints_a_row_for_each_folder(tmp_path):
    save(tmp_path / "scales" / "one.mid", TRUTH)
    save(tmp_path / "scales" / "one.score.musicxml", TRUTH.replace("E4", "Eb4"))
    (tmp_path / "scales" / "one.facts.json").write_text('{"fifths": 0}')
    command = [sys.executable, "-m", "accuracy", tmp_path / "scales"]
    printed = subprocess.check_output(command, cwd=ROOT / "scripts", text=True)
    assert "| scales | 0.90 | 0.90 | 1.00 | 0.90 | 1.00 |" in printed


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        (["benchmark_live.py"], "over 10 of 10 notes"),
        (["compare_methods.py", "--methods", "yin"], "onset F 1.00"),
    ],
)
def test_the_other_measuring_scripts_find_a_scale(words, wanted, tmp_path):
    scorify.write_audio(sound(notes := played(TRUTH)), tmp_path / "scale.wav")
    rows = (f"{note.onset_s},{note.offset_s},{note.midi}\n" for note in notes)
    (tmp_path / "scale.notes.csv").write_text("onset_s,offset_s,midi\n" + "".join(rows))
    command = [sys.executable, ROOT / "scripts" / words[0], tmp_path, *words[1:]]
    assert wanted in subprocess.check_output(command, text=True)
