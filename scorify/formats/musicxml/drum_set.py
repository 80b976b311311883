"""The instruments of a drum set in MusicXML. Each note names one, and that names its MIDI key."""

from xml.etree.ElementTree import Element, SubElement

from scorify.core.drums import drum_at, drum_of
from scorify.core.score import WrittenPart

DRUM_CHANNEL = "10"
DRUM_SET_SOUND = "drum.group.set"


def add_drum_set(entry: Element, element: Element, part: WrittenPart) -> None:
    """`entry` is the part's line in the list of parts, and `element` holds its bars."""
    ids = {key: f"{entry.get('id')}-I{key + 1}" for key in part.drums}
    entry[:] = [child for child in entry if not child.tag.endswith("-instrument")]
    for key, own_id in ids.items():
        instrument = SubElement(entry, "score-instrument", id=own_id)
        SubElement(instrument, "instrument-name").text = drum_of(key).name
        SubElement(instrument, "instrument-sound").text = DRUM_SET_SOUND
    for key, own_id in ids.items():
        instrument = SubElement(entry, "midi-instrument", id=own_id)
        SubElement(instrument, "midi-channel").text = DRUM_CHANNEL
        SubElement(instrument, "midi-program").text = str(part.program + 1)
        SubElement(instrument, "midi-unpitched").text = str(key + 1)
    events = (event for bar in part.staves[0] for voice in bar.voices for event in voice)
    strokes = [note for event in events for note in (*event.grace_notes, *event.notes)]
    for head, stroke in zip(element.findall("measure/note[unpitched]"), strokes, strict=True):
        before_voice = list(head).index(head.findall("voice")[0])
        head.insert(before_voice, Element("instrument", id=ids[stroke.midi]))


def listed_keys(entry: Element) -> dict[str, int]:
    """The MIDI key of each of a part's instruments that has one, by its id."""
    return {
        instrument.get("id", ""): int(instrument.findtext("midi-unpitched", "")) - 1
        for instrument in entry.iterfind("midi-instrument[midi-unpitched]")
    }


def key_of(note: Element, keys: dict[str, int]) -> int:
    """Of an unpitched note. One that names no instrument is known by its place on the staff."""
    named = [
        keys[own_id] for own in note.iterfind("instrument") if (own_id := own.get("id")) in keys
    ]
    if named or len(keys) == 1:
        return (named or list(keys.values()))[0]
    step = note.findtext("unpitched/display-step", "C").strip()
    octave = note.findtext("unpitched/display-octave", "5").strip()
    return drum_at(step + octave, note.findtext("notehead", "normal").strip())
