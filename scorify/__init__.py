"""Scorify turns a recording into sheet music.

What this module exports is public; nothing else is.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scorify.api.evaluation import evaluate
    from scorify.api.inputs import read_audio, write_audio
    from scorify.api.mixing import mix
    from scorify.api.playing import play
    from scorify.api.separation import separate
    from scorify.api.tempo import tempo
    from scorify.api.training import train
    from scorify.api.transcription import Transcription, transcribe
    from scorify.core.audio import Audio
    from scorify.core.errors import ScorifyError, ScorifyWarning

__version__ = "0.3.0"
__all__ = [
    "Audio",
    "ScorifyError",
    "ScorifyWarning",
    "Transcription",
    "evaluate",
    "mix",
    "play",
    "read_audio",
    "separate",
    "tempo",
    "train",
    "transcribe",
    "write_audio",
]

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "api.evaluation": ("evaluate",),
    "api.inputs": ("read_audio", "write_audio"),
    "api.mixing": ("mix",),
    "api.playing": ("play",),
    "api.separation": ("separate",),
    "api.tempo": ("tempo",),
    "api.training": ("train",),
    "api.transcription": ("Transcription", "transcribe"),
    "core.audio": ("Audio",),
    "core.errors": ("ScorifyError", "ScorifyWarning"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"scorify.{module}"), name)
    raise AttributeError(f"module 'scorify' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
