"""Swing in MusicXML: words tell the player, and <sound><swing> tells a program."""

import re
from xml.etree.ElementTree import Element, SubElement

STRAIGHT = "Straight"
SWING = "Swing"
SWING_SIXTEENTHS = "Swing Sixteenths"
SWUNG_VALUES = {SWING: "eighth", SWING_SIXTEENTHS: "16th"}
FEELS = (STRAIGHT, *SWUNG_VALUES)
# The whole text must fit, since a title such as "Swing Low" is no instruction.
FEEL_WORDS = re.compile(
    r"((slow|medium|moderate|fast|up|light|easy|hard|with)[ -])*"
    r"(?P<feel>swing|swung|shuffle|straight|no swing)"
    r"( (feel|eighths|8ths|(?P<sixteenths>sixteenths|16ths)))?"
)


def read_feel(direction: Element) -> str | None:
    """One of FEELS, if a <direction> or a <sound> states it. What is played beats the words."""
    if (swing := direction.find(".//swing")) is not None:
        is_even = swing.findtext("first", "").strip() == swing.findtext("second", "").strip()
        if is_even:  # <straight> has neither number.
            return STRAIGHT
        return SWING_SIXTEENTHS if swing.findtext("swing-type", "").strip() == "16th" else SWING
    for words in direction.iter("words"):
        if found := FEEL_WORDS.fullmatch((words.text or "").strip().lower()):
            if found["feel"] in ("straight", "no swing"):
                return STRAIGHT
            return SWING_SIXTEENTHS if found["sixteenths"] else SWING
    return None


def feel_sound(feel: str) -> Element:
    """The <sound> that plays one of FEELS. A swung pair is two thirds and one third."""
    sound = Element("sound")
    swing = SubElement(sound, "swing")
    if feel == STRAIGHT:
        SubElement(swing, "straight")
    else:
        SubElement(swing, "first").text = "2"
        SubElement(swing, "second").text = "1"
        SubElement(swing, "swing-type").text = SWUNG_VALUES[feel]
    return sound
