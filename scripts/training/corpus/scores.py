"""Scores in MusicXML and ABC."""

from collections.abc import Iterator
from pathlib import Path

from music21 import converter, exceptions21, stream

from scorify.formats.musicxml.sheet import DEFAULT_QUARTER_BPM, read_sheet
from training.corpus.pieces import MARK_BITS, Piece, in_order, whole_bars


def read_musicxml(
    path: Path, kind: str, work: str, *, one_player: bool = False, takes_repeats: bool = False
) -> Piece:
    """With `one_player`, the file's parts are the staves of one instrument."""
    sheet, rows = read_sheet(path, takes_repeats=takes_repeats), []
    for number, part in enumerate(sheet.parts):
        voices = sorted({(note.staff, note.voice) for note in part.notes + part.graces})
        for note in part.graces + part.notes:
            place = (0, number + 1) if one_player else (number, note.staff)
            voice = 1 + sum(staff == note.staff and v < note.voice for staff, v in voices)
            marks = sum(MARK_BITS[mark] for mark in note.marks)
            rows.append((note.start, note.length, note.midi, *place, voice, marks))
    bars = [(b.start, b.length, *(b.metre or (4, 4)), (b.key or (0,))[0]) for b in sheet.bars]
    bpm = None if sheet.tempi[0][1] == DEFAULT_QUARTER_BPM else sheet.tempi[0][1]
    return Piece(path.stem, kind, work, in_order(rows), whole_bars(bars), bpm)


def read_abc(path: Path, kind: str, most_tunes: int) -> Iterator[Piece]:
    """An even spread of the tunes in one book."""
    tunes = ("\n" + path.read_text(errors="replace")).split("\nX:")[1:]
    for number, tune in enumerate(tunes[:: max(1, -(-len(tunes) // most_tunes))]):
        try:
            score = converter.parse("X:" + tune, format="abc")
        except (exceptions21.Music21Exception, ValueError, IndexError):
            continue
        if isinstance(score, stream.Score) and score.parts:
            name = f"{path.stem}-{number}"
            yield Piece(name, kind, name, in_order(_abc_notes(score)), _abc_bars(score.parts[0]))


def _abc_notes(score: stream.Score) -> list[tuple[float, ...]]:
    return [
        (note.offset, note.quarterLength, pitch.midi, number, 1, 1, 0)
        for number, part in enumerate(score.parts)
        for note in part.flatten().stripTies(inPlace=False).notes
        if "Harmony" not in note.classes
        for pitch in note.pitches
    ]


def _abc_bars(part: stream.Part) -> list[tuple[float, ...]]:
    bars, metre, fifths = [], None, 0
    for bar in part.getElementsByClass(stream.Measure):
        metre = bar.timeSignature or metre
        fifths = bar.keySignature.sharps if bar.keySignature else fifths
        if metre:
            bars.append((bar.offset, bar.quarterLength, metre.numerator, metre.denominator, fifths))
    return whole_bars(bars)
