"""Strums, rolls, trills, grace notes, swing and tuplets."""

from dataclasses import replace

import pytest
from helpers import notated, played, score_rows, written, xml_of

from scorify.core.performance import Note

CHORDS = "D3+A3+F#4+D5:2 G3+D4+B4+D5:2 A2+E3+C#4+A4:2 D3+A3+F#4+A4:2 " * 2
WALK = "F2 A2 C3 D3 Bb2 D3 F3 D3 F2 A2 C3 A2 C3 E3 G3 C3 " * 2 + "F2:4"


def spread(notes, gap_s):
    chords = {note.onset_s: [n.midi for n in notes if n.onset_s == note.onset_s] for note in notes}
    return [replace(n, onset_s=n.onset_s + gap_s * chords[n.onset_s].index(n.midi)) for n in notes]


def starts(rows):
    return [(start, midi) for start, _, midi in rows]


@pytest.mark.parametrize(("gap_s", "signs"), [(0.015, False), (0.04, True), (0.08, True)])
def test_a_spread_chord_is_one_chord_with_a_sign_if_it_is_slow(gap_s, signs):
    manuscript = notated(spread(played(CHORDS, 80, touch=0.97), gap_s), instruments=["piano"])
    assert len({start for start, *_ in score_rows(manuscript.score)}) == 8
    assert (xml_of(manuscript).find(".//arpeggiate") is not None) == signs


def test_strums_are_chords_in_one_voice():
    down, up = "A2+E3+A3+C#4+E4", "A3+C#4+E4"
    text = f"{down} {down}:1/2 {up} {up}:1/2 {down}:1/2 {up}:1/2 " * 6 + f"{down}:4"
    manuscript = notated(spread(played(text, 104, touch=1), 0.014), instruments=["guitar"])
    assert starts(score_rows(manuscript.score)) == starts(written(text))
    assert xml_of(manuscript).find(".//backup") is None


def test_a_trill_is_one_note_with_its_sign():
    text = "G4 B4 D5 B4 C5 B4 A4:2 G4 D4 E4 F#4 G4:4"
    notes = played(text, 90, touch=1)
    start_s, step_s = notes[6].onset_s, (notes[6].offset_s - notes[6].onset_s) / 18
    notes[6:7] = [
        Note(start_s + n * step_s, start_s + (n + 1) * step_s, 71 - n % 2 * 2) for n in range(18)
    ]
    manuscript = notated(notes, time="4/4")
    assert score_rows(manuscript.score) == written(text)
    assert len(xml_of(manuscript).findall(".//trill-mark")) == 1
    assert len(list(manuscript.notes_with_bars())) == len(notes)


def test_a_grace_note_is_small():
    text = "C5 E5 G5 E5 F5 D5 C5:2 E5 G5 A5 G5 F5 D5 C5:2"
    notes = played(text, 96)
    notes.append(Note(notes[4].onset_s - 0.06, notes[4].onset_s, 79))
    manuscript = notated(notes)
    assert score_rows(manuscript.score) == written(text)
    assert [n.findtext("pitch/step") for n in xml_of(manuscript).iterfind(".//note[grace]")] == [
        "G"
    ]


@pytest.mark.parametrize("count", [5, 6])
def test_quintuplets_and_sextuplets(count):
    run = " ".join(f"{name}:1/{count}" for name in ["D4", "E4", "F4", "G4", "A4", "B4"][:count])
    text = f"C4 {run} C5 G4 A4:1/2 G4:1/2 F4 E4:2 " * 3
    manuscript = notated(
        played(text, 72, jitter_s=0.003), played("C3 G3 E3 G3 F3 G3 C3:2 " * 3, 72)
    )
    assert starts(score_rows(manuscript.score)) == starts(written(text))
    assert {n.text for n in xml_of(manuscript).iter("actual-notes")} == {str(count)}


@pytest.mark.parametrize(("bpm", "swing"), [(120, 0.66), (150, 0.63)])
def test_swung_eighths_are_written_straight(bpm, swing):
    line = (
        "F4 G4 A4 C5 D5 C5 A4 F4 Bb4 A4 G4 F4 D4 F4 G4 Ab4 A4 C5 A4 F4 G4 A4 F4 D4 E4 G4 "
        "Bb4 G4 E4 D4 C4 E4 "
    )
    text = line.replace(" ", ":1/2 ") * 2 + "F4:4"

    def warp(t):
        return t + (swing - 0.5) * 60 / bpm * (round(t * bpm / 30) % 2)

    parts = played(text, bpm, warp=warp, jitter_s=0.006), played(WALK, bpm, jitter_s=0.006)
    manuscript = notated(*parts)
    assert starts(score_rows(manuscript.score)) == starts(written(text))
    assert [words.text for words in xml_of(manuscript).iter("words")] == ["Swing"]
    unswung = xml_of(notated(*parts, swing=False, time="4/4"))
    assert (unswung.find(".//words"), unswung.findtext(".//actual-notes")) == (None, "3")


@pytest.mark.parametrize("late_s", [0.1, 0.12, 0.14])
def test_a_late_first_chord_is_no_chain_of_tied_notes(late_s):
    right = "Bb4:2 D5 C5 E5:3/2 F5:1/2 C5:2 " * 2 + "Bb4:4"
    left = ("Bb3:1/2 F4:1/2 D4:1/2 F4:1/2 " * 2 + "A3:1/2 F4:1/2 C4:1/2 F4:1/2 " * 2) * 2 + "Bb3:4"
    notes = sorted(played(right, 72) + played(left, 72))
    notes[:2] = [replace(note, onset_s=note.onset_s + late_s) for note in notes[:2]]
    manuscript = notated(notes, instruments=["piano"], time="4/4", tempo=72)
    assert sorted(starts(score_rows(manuscript.score))) == sorted(
        starts(written(right) + written(left))
    )
