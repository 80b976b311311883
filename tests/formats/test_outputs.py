import errno
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import mido
import numpy as np
import pypdf
import pytest
from helpers import BASS, TUNE, musescore_complaints, notated, pitches, played, sound
from matplotlib.image import imread

import scorify
from scorify import ScorifyError
from scorify.api.outputs import writers_for
from scorify.core.performance import Note
from scorify.core.pitches import parse_note
from scorify.formats.files import write_files, writing
from scorify.formats.midi.reader import read_midi
from scorify.formats.musicxml import stretches
from scorify.formats.musicxml.writer import musicxml, numbered_musicxml
from scorify.formats.registry import read_performance
from scorify.web.page_data import view_of

AWKWARD = '=1+1 & <b>"Дуэт"</b> </script> 録音 $x$'


def save(manuscript, path):
    write_files(writers := writers_for(None, manuscript, path))
    return list(writers)


def test_the_same_input_gives_the_same_bytes(duet_wav, tmp_path):
    names = [f"score.{kind}" for kind in ("musicxml", "mxl", "mid", "csv", "txt", "svg", "pdf")]
    scorify.transcribe(duet_wav).save(*(tmp_path / "a" / name for name in names))
    outputs = [word for name in names for word in ("-o", tmp_path / "b" / name)]
    subprocess.run(
        [sys.executable, "-m", "scorify", "transcribe", duet_wav, *outputs],
        check=True,
        capture_output=True,
    )
    for name in names:
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes(), name
    assert b"encoding-date" not in (tmp_path / "a" / names[0]).read_bytes()


def test_our_notes_give_the_same_score_again(duet_wav, tmp_path):
    scorify.transcribe(duet_wav, title="T").save(tmp_path / "a.musicxml", tmp_path / "a.csv")
    scorify.transcribe(tmp_path / "a.csv", title="T").save(tmp_path / "b.musicxml")
    assert (tmp_path / "a.musicxml").read_bytes() == (tmp_path / "b.musicxml").read_bytes()


@pytest.mark.parametrize("extension", ["csv", "txt", "mid"])
def test_notes_come_back(tmp_path, extension):
    manuscript = notated(played(TUNE, jitter_s=0.01), played(BASS))
    (path,) = save(manuscript, tmp_path / f"notes.{extension}")
    for found, true in zip(read_performance(path).parts, manuscript.performance.parts, strict=True):
        rows = [[(n.onset_s, n.offset_s, n.midi) for n in part.notes] for part in (found, true)]
        np.testing.assert_allclose(*rows, atol=0.001)


def test_the_table_lists_rests(tmp_path):
    (path,) = save(notated([Note(0.5, 1, 60), Note(1, 2, 61), Note(3, 4, 62)]), tmp_path / "n.txt")
    assert [line.split()[1:] for line in path.read_text().splitlines()[1:]] == [
        ["-1", "0.000", "0.500", "rest"],
        ["60", "0.500", "1.000", "C4"],
        ["61", "1.000", "2.000", "C#4"],
        ["-1", "2.000", "3.000", "rest"],
        ["62", "3.000", "4.000", "D4"],
    ]


@pytest.mark.parametrize(("start_s", "pickup"), [(0, 0), (0.3, 0), (0.05, 1), (0.4, 2), (47.3, 1)])
def test_midi_bars_line_up_with_the_playing(tmp_path, start_s, pickup):
    notes = played("C4 D4 E4 " * 8, start_s=start_s, warp=lambda t: t + 0.01 * t**2)
    (path,) = save(notated(notes, time="3/4", pickup=pickup, tempo=90), tmp_path / "take.mid")
    downbeats_s = [note.onset_s for note in notes[pickup::3]]
    np.testing.assert_allclose(
        [
            t
            for t in read_midi(path).timeline.bar_lines_s()
            if downbeats_s[0] - 0.01 < t < notes[-1].onset_s + 0.01
        ],
        downbeats_s,
        atol=0.002,
    )
    np.testing.assert_allclose(
        [n.onset_s for n in read_midi(path).parts[0].notes], [n.onset_s for n in notes], atol=0.002
    )


def test_a_midi_performance_with_pedal_and_drums(tmp_path):
    song = mido.MidiFile(ticks_per_beat=500)
    song.add_track().extend(
        [
            mido.Message("note_on", note=60, velocity=70),
            mido.Message("note_on", note=36, channel=9),
            mido.Message("control_change", control=64, value=100, time=100),
            mido.Message("note_on", note=60, velocity=0, time=100),
            mido.MetaMessage("set_tempo", tempo=1_000_000),
            mido.Message("control_change", control=64, value=0, time=400),
        ]
    )
    song.save(path := tmp_path / "unnamed")
    result = scorify.transcribe(path)
    result.save(tmp_path / "again.mid", tmp_path / "again.csv")
    for name in ("again.mid", "again.csv"):
        part, kit = read_performance(tmp_path / name).parts
        assert (kit.instrument, [note.midi for note in kit.notes]) == ("drums", [36])
        (n,) = part.notes
        assert (n.onset_s, n.offset_s, n.midi, n.velocity, n.sustain_s) == pytest.approx(
            (0, 0.2, 60, 70, 0.8), abs=0.002
        )
        assert part.instrument == "piano"


@pytest.mark.parametrize(
    ("name", "fifths", "first"),
    [
        ("clarinet", 3, "A4"),
        ("alto sax", 4, "E5"),
        ("tenor sax", 3, "A5"),
        ("horn", 2, "D5"),
        ("guitar", 1, "G4"),
    ],
)
def test_a_transposed_part_sounds_right_in_musescore(tmp_path, name, fifths, first):
    (path,) = save(notated(played(TUNE), instrument=name), tmp_path / "part.musicxml")
    root = ElementTree.parse(path)
    assert (
        int(root.findtext(".//fifths")),
        root.findtext(".//step") + root.findtext(".//octave"),
    ) == (fifths, first)
    assert musescore_complaints("-o", tmp_path / "heard.mid", path) == []
    for sounding in (path, tmp_path / "heard.mid"):
        assert [n.midi for n in read_performance(sounding).parts[0].notes] == [
            n.midi for n in played(TUNE)
        ]


@pytest.mark.parametrize("guess", ["clarinet", "trumpet", "saxophone", "bass"])
def test_a_part_that_is_only_named_is_read_back_untransposed(tmp_path, guess):
    (path,) = save(notated(played(TUNE), instruments=[guess]), tmp_path / "part.musicxml")
    assert musescore_complaints("-o", tmp_path / "heard.mid", path) == []
    for sounding in (path, tmp_path / "heard.mid"):
        notes = read_performance(sounding).parts[0].notes
        assert [n.midi for n in notes] == [n.midi for n in played(TUNE)]


def test_a_title_stays_text(tmp_path):
    manuscript = notated(played(TUNE), title=AWKWARD + "\x07")
    xml, svg, mid, pdf, table = (
        save(manuscript, tmp_path / f"s.{e}")[0] for e in ("xml", "svg", "mid", "pdf", "csv")
    )
    assert ElementTree.parse(xml).findtext(".//work-title") == AWKWARD
    assert AWKWARD in ElementTree.parse(svg).getroot().itertext()
    assert mido.MidiFile(mid, charset="utf-8").tracks[0].name == AWKWARD
    assert pypdf.PdfReader(pdf).metadata.title == AWKWARD
    assert not re.search(r"(^|,)[=+@-]", table.read_text(), re.MULTILINE)


def test_every_page_is_engraved(tmp_path):
    manuscript = notated(
        played(f"{TUNE} " * 14),
        played(f"{BASS} " * 14),
        title="Long",
        note_names="solfege",
        time="4/4",
        tempo=100,
    )
    pages = save(manuscript, tmp_path / "s.svg")
    assert [page.name for page in pages[:2]] == ["s.svg", "s-2.svg"]
    assert sum(page.read_text().count('class="note"') for page in pages) >= 14 * 20
    assert 'font-family="Leipzig"' not in pages[0].read_text()  # the tempo's note is a shape
    document = pypdf.PdfReader(save(manuscript, tmp_path / "s.pdf")[0])
    assert len(document.pages) == len(pages) == len(save(manuscript, tmp_path / "s.png"))
    assert all(word in document.pages[0].extract_text() for word in ("Long", "100", "sol"))
    assert 0.9 < imread(tmp_path / "s-2.png")[..., :3].mean() < 0.999


def test_play_gives_the_notes_and_can_add_the_recording(cli):
    scorify.write_audio(sound(played(BASS)), "take.wav")
    save(notated(played(TUNE)), Path("take.csv"))
    assert cli("play", "take.csv", "--with", "take.wav").status == 0
    both = scorify.read_audio("take-played.wav")
    for ear, text in enumerate((BASS, TUNE)):
        assert pitches(scorify.transcribe(scorify.Audio(both.samples[:, ear], both.rate_hz))) == [
            n.midi for n in played(text)
        ]


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), ScorifyError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_ctrl_c_leaves_the_old_files(tmp_path, failure, raised):
    def failing(file):
        file.write(b"half")
        raise failure

    (tmp_path / "a").write_text("old")
    with pytest.raises(raised, match="free some disk space" if raised is ScorifyError else None):
        write_files({tmp_path / "a": writing(b"new"), tmp_path / "b": failing})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_a_long_title_wraps_and_flats_need_no_music_font(tmp_path):
    title = "The quite extraordinarily long name of a file from a phone " * 2
    manuscript = notated(
        played("Eb4+G4+Bb4:4"), title=title, chord_symbols=True, note_names="letters"
    )
    page = save(manuscript, tmp_path / "s.svg")[0].read_text()
    head = ElementTree.fromstring(page).find(".//*[@class='pgHead']")
    lines = [text for text in head.itertext() if text.strip()]
    assert (len(lines), " ".join(lines)) == (3, title.strip())
    assert (page.count("♭"), 'font-family="Leipzig"' in page) == (3, False)


def test_a_missing_font_gives_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    # The answer for some letters is remembered, so no other test has these.
    with pytest.warns(scorify.ScorifyWarning, match="No font of this computer has 奏 重,"):
        save(notated(played(TUNE), title="Дуэт 重奏"), tmp_path / "s.pdf")


def test_a_long_score_is_the_same_in_stretches_as_in_one_piece(monkeypatch):
    left = played("C3:1/2 G3:1/2 E4:1/2 G3:1/2 " * 120)
    left = [replace(n, sustain_s=3.6 - (n.offset_s - 0.3) % 3.6 + 0.03) for n in left]
    notes = left + played("C7:3 E7:3 G5+C6:2 r:8 " * 15)
    manuscript = notated(
        notes,
        played("E4:6 r:10 " * 15),
        instruments=["piano", "guitar"],
        time="4/4",
        pickup=0,
        tempo=100,
        capo=2,
    )
    monkeypatch.setattr(stretches, "USUAL_NOTES", 0)
    assert len(list(stretches.stretches(manuscript.score))) > 2
    joined = musicxml(manuscript.score)
    monkeypatch.setattr(stretches, "FEWEST_BARS", 1000)
    # music21 numbers the pedal and octave lines of each stretch from 1.
    unnumbered = re.compile(rb'(<(?:pedal|octave-shift) [^>]*)number="\d"')
    assert unnumbered.sub(rb"\1", joined) == unnumbered.sub(rb"\1", musicxml(manuscript.score))


def test_each_notehead_s_id_leads_to_its_own_note(monkeypatch):
    monkeypatch.setattr(stretches, "USUAL_NOTES", 0)
    manuscript = notated(
        played("E5:3 D5+G5:2 C5:3 " * 12) + played("C4 G4 " * 48) + played("C2+G2:8 " * 12),
        instruments=["piano"],
        time="4/4",
        tempo=100,
        pickup=0,
    )
    view = view_of(manuscript, ())
    assert len(view["heads"]) > 1
    for stretch, listed in zip(stretches.stretches(manuscript.score), view["heads"], strict=True):
        heads = ElementTree.fromstring(numbered_musicxml(stretch)).findall(".//note[@id]")
        assert [head.get("id") for head in heads] == [f"head-{n}" for n in range(len(listed))]
        shown = [
            (
                parse_note(h.findtext("pitch/step") + h.findtext("pitch/octave")),
                int(h.findtext("staff")) - 1,
            )
            for h in heads
        ]
        notes = [view["notes"][number] for number, _, _ in listed]
        assert shown == [(note["midi"], note["staff"]) for note in notes]
        assert all(view["notes"][n]["onS"] <= on_s + 0.01 < off_s for n, on_s, off_s in listed)


def test_one_note_fewer_changes_one_stretch_alone():
    notes = played(f"{TUNE} " * 48)
    before, after = (
        list(stretches.stretches(notated(own, time="4/4", tempo=100, pickup=0).score))
        for own in (notes, notes[:2] + notes[3:])
    )
    assert len(before) > 2
    assert (before[0] == after[0], before[1:] == after[1:]) == (False, True)


def test_the_bars_in_sight_are_engraved_first(monkeypatch):
    monkeypatch.setattr(stretches, "USUAL_NOTES", 0)
    manuscript = notated(played(f"{TUNE} " * 10), title="In sight")
    early = view_of(manuscript, ("narrow",), in_sight=1)["scores"]["narrow"]
    assert [svg is not None for svg in early] == [False, True, True, True, False]
    whole = view_of(manuscript, ("narrow",))["scores"]["narrow"]
    assert whole[1:4] == early[1:4]
    assert ['class="meterSig"' in svg and "E084" in svg for svg in whole] == [True, *[False] * 4]
