"""Pictures of what was heard. matplotlib is imported only by the modules that draw."""

from pathlib import Path

from scorify.core.errors import ScorifyError


def check_picture_name(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".jpg", ".jpeg"):
        raise ScorifyError(
            f"Cannot write a picture as {path.name}; end the name with .png or .jpg."
        )
