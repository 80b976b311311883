"""The words of a song: their syllables, their notes, and the speech recogniser."""
