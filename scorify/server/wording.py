"""Scorify's sentences in the page's words. They name controls, where the terminal names flags."""

import re

# Each remedy that names a flag, and what to do on the page in its place.
REMEDIES = {
    "or raise --sensitivity": "or play nearer to the microphone",
    "try a higher --sensitivity": "press More notes under Notes",
    "singing, give --instrument voice": "singing, say so at Talk, under Notes",
    "or give --instrument voice if somebody sings": "or choose Voice under Notes for a singer",
    "give --no-lead-sheet to see them": "turn off “Only the tune and its chords” to see them",
    "give --no-repeats to see every pass": "turn off “Repeat signs” to see every pass",
    "set another --title": "change the title",
    "--lowest leaves them out": "delete them if they are not music",
    "pick a passage with --start and --end": "bring a shorter part of it",
    "--instrument chooses its clef": "Instrument, under Notes, chooses its clef",
    "give another range with --lowest": "let Scorify find the instrument",
    "give --instrument voice if somebody does": "choose Voice under Notes if somebody does",
    "type them with --lyrics": "paste them under Words",
    "raise --parts": "choose more players under Notes",
    "The times of --bars lie": "The tapped bars lie",
    "give seconds from the start of the recording": "press Reset under Bars, and tap again",
    "so the page shows a gap": "so a PDF or a picture shows a gap",
    "widen them": "bring them back under Pieces and Notes",
}
REMEDY_WITH_FLAG = re.compile(r";[^;]* --[a-z][^;]*$")


def in_page_words(sentence: str) -> str:
    for remedy, on_page in REMEDIES.items():
        sentence = sentence.replace(remedy, on_page)
    return REMEDY_WITH_FLAG.sub(".", sentence)
