"""A trained note classifier on disk: plain arrays and a format version, never a pickle."""

import io
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path

import numpy as np

from scorify.core.errors import ScorifyError
from scorify.formats.files import read_bytes
from scorify.pitch.wavelet_svm import LEVELS, NoteModel

VERSION = 1


def model_file(model: NoteModel) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, format_version=VERSION, **vars(model))
    return buffer.getvalue()


def read_model(path: Path) -> NoteModel:
    """A classifier that `scorify train` stored. It holds arrays only, so no code can run."""
    content = io.BytesIO(read_bytes(path))
    try:
        with np.load(content, allow_pickle=False) as stored:
            if (version := int(stored["format_version"])) != VERSION:
                raise ScorifyError(
                    f"{path} has format {version}, and this Scorify reads {VERSION}; upgrade "
                    "Scorify."
                )
            model = NoteModel(**{field.name: stored[field.name] for field in fields(NoteModel)})
        model.classify(np.zeros((1, LEVELS + 2)))  # fails if the shapes disagree
    except (ValueError, LookupError, TypeError, OSError, EOFError, zipfile.BadZipFile, zlib.error):
        raise ScorifyError(f"{path} is not a model from `scorify train`; train one.") from None
    return model
