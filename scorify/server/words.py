"""What the page knows of a take's words."""

from scorify.core.languages import LANGUAGES
from scorify.lyrics.shorthand import running_text
from scorify.lyrics.speech_model import has_extra, what_hearing_needs
from scorify.server.mended import Mended
from scorify.web.page_data import Json


def words_view(now: Mended) -> Json:
    """Its `text` is what stands under the notes, so that heard words can be corrected."""
    notes = sorted(now.manuscript.draft.notes.values(), key=lambda pair: (pair[0], pair[1].start))
    sung = [(note.part, syllable) for _, note in notes for syllable in note.syllables]
    sung.sort(key=lambda pair: pair[1].verse)
    top = min((part for part, _ in sung), default=0)
    transcript = now.project.transcript
    return {
        "text": running_text(syllable for part, syllable in sung if part == top),
        "languages": LANGUAGES,
        "heardLanguage": now.manuscript.heard_language,
        "canHear": bool(transcript) or has_extra(),
        "hearingNeeds": "" if transcript else what_hearing_needs(),
    }
