"""What people type is understood, and nothing that they ask for is dropped in silence."""

import sys
from pathlib import Path

import pytest

from scorify import cli as command_line
from scorify.cli import viewer
from scorify.core import limits
from scorify.core.settings import Settings, updated


def notes_file(instrument="", count=4, parts=1):
    rows = [f"{n / 2},{n / 2 + 0.4},{60 + n % 5},{n % parts},{instrument}" for n in range(count)]
    Path("take.csv").write_text("\n".join(["onset_s,offset_s,midi,part,instrument", *rows]))
    return "take.csv"


@pytest.mark.parametrize(
    "flag", [("--tuning", 415), ("--sensitivity", 0.8), ("--method", "yin"), ("--denoise",)]
)
def test_a_flag_that_needs_sound_warns_on_notes(cli, flag):
    ran = cli("transcribe", notes_file(), *flag)
    assert (ran.status, f"{flag[0]} did nothing" in ran.err) == (0, True)


def test_a_clarinet_at_concert_pitch_is_pointed_out(cli):
    assert '--instrument "clarinet"' in cli("transcribe", notes_file("clarinet")).err
    assert cli("transcribe", "take.csv", "--instrument", "clarinet").err == ""


def test_a_file_in_place_of_a_command_gets_the_command_s_name(cli):
    ran = cli(notes_file("Flute"), "-o", "take.pdf")
    assert (ran.status, "put the command transcribe before it" in ran.err) == (2, True)
    assert "No such command" in cli("x" * 5000).err


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("my song.wav", "'my' is no file and belongs to no flag; put quotes"),
        ("take.wav score.pdf", "write -o before each output"),
        ("take.wav -o a.pdf --bars 0.4 1.9 3.4", "'1.9' is no file"),
        ("take.wav -o a.pdf --tab yes", "no value after a switch"),
        ("take.wav take.wav", "Several inputs need --out-dir"),
        ("take.wav --tuning DADGAD", "use --strings"),
    ],
)
def test_a_slip_of_typing_gets_its_own_remedy(cli, words, remedy):
    Path("take.wav").touch()
    ran = cli("transcribe", *words.split())
    assert (ran.status, remedy in ran.err) == (1, True)


def test_a_project_is_played_as_its_notes_are(cli):
    cli("transcribe", notes_file("Flute"), "-o", "take.scorify", "-o", "notes.csv")
    assert cli("play", "take.scorify").status == cli("play", "notes.csv").status == 0
    assert Path("take-played.wav").read_bytes() == Path("notes-played.wav").read_bytes()


def test_an_unknown_instrument_names_its_part(cli):
    ran = cli("transcribe", notes_file("Kazoo"))
    assert (ran.status, "'Kazoo', which is not known" in ran.err) == (0, True)
    assert "<part-name>Kazoo<" in Path("take.musicxml").read_text()


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("key", "B flat", "Bb major"),
        ("key", "f-sharp minor", "F# minor"),
        ("key", "E flat Major", "Eb major"),
        ("key", "Si bemol", "Bb major"),
        ("key", "E dorian", "E dorian"),
        ("time", "C", "4/4"),
        ("time", "cut time", "2/2"),
        ("note_names", "Solfège", "solfege"),
        ("bars", "0:01, 0:02.5 4", "((1.0, 2.5, 4.0),)"),
        ("bars", [1, 2], "((1.0, 2.0),)"),
        ("bars", ["1,2", [9]], "((1.0, 2.0), (9.0,))"),
    ],
)
def test_what_people_type(name, typed, meant):
    assert str(getattr(updated(Settings(), {name: typed}), name)) == meant


@pytest.mark.parametrize(
    ("words", "explained"),
    [
        (("-o", "a.pdf", "b.mid"), "write -o before each"),
        (("--time", "3/4", "--pickup", 4), "a bar of 3/4 has 3"),
        (("--bars", "2,1"), "must rise"),
        (("--bars", "60,62"), "outside the music"),
        (("--tab", "--instrument", "flute"), "no tablature for flute"),
        (("--capo", 30), "from 0 to 12"),
        (("--strings", "low high"), "like 'D2 A2"),
    ],
)
def test_a_mistake_is_explained_in_one_line(cli, words, explained):
    ran = cli("transcribe", notes_file(), *words)
    assert (ran.status, explained in ran.err, ran.err.count("\n")) == (1, True, 1)


def test_too_many_notes_or_parts_are_refused(cli, monkeypatch):
    assert "may have 100;" in cli("transcribe", notes_file(count=101, parts=101)).err
    monkeypatch.setattr(limits, "MOST_NOTES", 50)
    assert "51 notes" in cli("transcribe", notes_file(count=51)).err
    assert cli("transcribe", "take.csv", "--end", 10).status == 0


def test_typer_reads_the_arguments_itself_so_that_windows_expands_them(monkeypatch):
    given = []
    monkeypatch.setattr(command_line, "app", lambda arguments, **_: given.append(arguments))
    monkeypatch.setattr(sys, "argv", ["scorify", "transcribe", "*.wav"])
    assert (command_line.run(), given) == (0, [None])


def test_flatpaks_musescore_is_found(tmp_path, monkeypatch):
    (launcher := tmp_path / viewer.FLATPAK).parent.mkdir(parents=True)
    launcher.touch()
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert viewer.find_musescore() == str(launcher)
