"""Where the speech model lies, and its download. Nothing else in Scorify uses the network."""

import hashlib
import os
import re
import tempfile
from contextvars import copy_context
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_cache_path

from scorify.core.errors import ScorifyError, warn
from scorify.core.progress import report

VARIABLE = "SCORIFY_SPEECH_MODEL"
DEFAULT_MODEL = "small"
DEFAULT_MEGABYTES = 970
SIZES = ("tiny", "base", "small", "medium", "large-v3", "large-v3-turbo")
HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
PACKAGES = ("faster_whisper", "safetensors")
READY_WEIGHTS = "model.bin"  # faster-whisper runs this as it is.
PUBLISHED_WEIGHTS = "model.safetensors"
SMALL_FILES = (
    "config.json",
    "generation_config.json",
    "preprocessor_config.json",
    "tokenizer.json",
    "vocabulary.json",
    "vocabulary.txt",
)
NO_EXTRA = (
    "Hearing words needs Scorify's extra “lyrics”; install it with `pip install '.[lyrics]'` in "
    "Scorify's folder."
)


def has_extra() -> bool:
    return all(map(find_spec, PACKAGES))


def model_name() -> str:
    """A name on the Hugging Face hub, or a folder."""
    name = os.environ.get(VARIABLE, "").strip() or DEFAULT_MODEL
    return f"openai/whisper-{name}" if name in SIZES else name


def what_hearing_needs() -> str:
    """A sentence for a user who has not asked for it yet, or nothing if all is there."""
    name = model_name()
    if not has_extra():
        return NO_EXTRA
    if _own_folder(name) or _kept_folder(name).is_dir():
        return ""
    size = "" if os.environ.get(VARIABLE) else f" of {DEFAULT_MEGABYTES} MB"
    return f"The first time, this downloads a speech model{size}. Your recording stays here."


def model_folder() -> Path:
    """A folder that faster-whisper can load. The model is fetched and converted only once."""
    if not has_extra():
        raise ScorifyError(NO_EXTRA)
    name = model_name()
    own = _own_folder(name)
    if own and (own / READY_WEIGHTS).is_file():
        return own
    is_known = (own / PUBLISHED_WEIGHTS).is_file() if own else HUB_NAME.fullmatch(name)
    if not is_known:
        raise ScorifyError(
            f"{VARIABLE} is '{name}', which holds no Whisper model; name a model's folder, or one "
            f"of {', '.join(SIZES)}."
        )
    kept = _kept_folder(name)
    if not kept.is_dir():
        try:
            _prepare(name, kept)
        except OSError as error:
            raise ScorifyError(
                f"The speech model cannot be kept in {kept.parent} ({error.strerror}); make room "
                f"there, or name a model's folder in {VARIABLE}."
            ) from None
    return kept


def _own_folder(name: str) -> Path | None:
    folder = Path(os.path.expanduser(name))  # noqa: PTH111 - Path's own raises on an unknown user.
    return folder.absolute() if folder.is_dir() else None


def _kept_folder(name: str) -> Path:
    if own := _own_folder(name):
        name = hashlib.sha256(os.fsencode(own)).hexdigest()[:16]
    return user_cache_path("scorify") / "speech" / name.replace("/", "--")


def _prepare(name: str, kept: Path) -> None:
    """The folder appears whole or not at all, even if several jobs ask at once."""
    kept.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{kept}.lock"), tempfile.TemporaryDirectory(dir=kept.parent) as scratch:
        if kept.is_dir():
            return
        folder = _own_folder(name) or _downloaded(name, Path(scratch, "downloaded"))
        if not (folder / READY_WEIGHTS).is_file():
            folder = _converted(folder, Path(scratch, "converted"), name)
        folder.rename(kept)


def _converted(source: Path, target: Path, name: str) -> Path:
    from safetensors import SafetensorError

    from scorify.lyrics.conversion import convert

    report("Preparing the speech model", 0)
    target.mkdir()
    try:
        convert(source, target)
    except (LookupError, ValueError, FileNotFoundError, SafetensorError):
        raise ScorifyError(
            f"{name} is not a whole Whisper model; name another in {VARIABLE}."
        ) from None
    return target


def _downloaded(name: str, folder: Path) -> Path:
    import huggingface_hub as hub

    try:
        listed = hub.list_repo_files(name, token=False)
        weights = READY_WEIGHTS if READY_WEIGHTS in listed else PUBLISHED_WEIGHTS
        size_bytes = hub.get_hf_file_metadata(hub.hf_hub_url(name, weights), token=False).size or 1
        what = f"the speech model {name}, {size_bytes / 1e6:,.0f} MB"
        warn(f"Scorify downloads {what}, from Hugging Face; it does so only once.")
        bar = _progress_bar(f"Downloading {what}", size_bytes)
        for file in (*(own for own in SMALL_FILES if own in listed), weights):
            hub.hf_hub_download(name, file, local_dir=folder, token=False, tqdm_class=bar)
    except Exception as error:
        if not _is_from_network(error):
            raise
        raise ScorifyError(
            f"The speech model {name} could not be downloaded; connect to the internet and try "
            f"again, or name a model's folder in {VARIABLE}."
        ) from None
    return folder


def _is_from_network(error: Exception) -> bool:
    """Releases of the hub's client use different HTTP libraries, whose errors share no class."""
    library = type(error).__module__
    return library.startswith(("huggingface_hub", "http")) or isinstance(error, ConnectionError)


def _progress_bar(stage: str, size_bytes: int) -> Any:
    """The hub's client reports to a tqdm class, and may do so from a thread of its own."""
    from tqdm import tqdm

    context = copy_context()

    class Bar(tqdm):  # type: ignore[misc]
        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(disable=True)
            self.done_bytes = options.get("initial", 0)

        def update(self, count: float | None = 1) -> None:
            self.done_bytes += count or 0
            context.copy().run(report, stage, min(1.0, self.done_bytes / size_bytes))

    return Bar
