"""Where the speech model lies, and its download. Nothing else in Scorify uses the network."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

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
CHUNK_BYTES = 1_000_000
PATIENCE_S = 60
NO_EXTRA = (
    "Hearing words needs Scorify's extra “lyrics”; install it with: "
    "pip install faster-whisper safetensors"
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
    scratch = kept.with_name(f"{kept.name}.partial")
    with FileLock(f"{kept}.lock"):
        if kept.is_dir():
            return
        shutil.rmtree(scratch, ignore_errors=True)  # A run that was killed may have left it.
        scratch.mkdir()
        try:
            folder = _own_folder(name) or _downloaded(name, scratch / "downloaded")
            if not (folder / READY_WEIGHTS).is_file():
                folder = _converted(folder, scratch / "converted", name)
            folder.rename(kept)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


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
        folder.mkdir()
        for file in (own for own in SMALL_FILES if own in listed):
            (folder / file).write_bytes(b"".join(_chunks(name, file)))
        with (folder / weights).open("wb") as target:
            for chunk in _chunks(name, weights):
                report(f"Downloading {what}", min(1.0, (target.tell() + len(chunk)) / size_bytes))
                target.write(chunk)
    except Exception as error:
        if not _is_from_network(error):
            raise
        raise ScorifyError(
            f"The speech model {name} could not be downloaded; connect to the internet and try "
            f"again, or name a model's folder in {VARIABLE}."
        ) from None
    return folder


def _chunks(name: str, file: str) -> Iterator[bytes]:
    """The hub's own download reports from other threads, where it could not be cancelled."""
    from huggingface_hub import constants, get_session, hf_hub_url

    url = hf_hub_url(name, file)
    patience_s = max(PATIENCE_S, constants.HF_HUB_DOWNLOAD_TIMEOUT)
    with get_session().stream("GET", url, follow_redirects=True, timeout=patience_s) as response:
        response.raise_for_status()
        yield from response.iter_bytes(CHUNK_BYTES)


def _is_from_network(error: Exception) -> bool:
    """Releases of the hub's client use different HTTP libraries, whose errors share no class."""
    library = type(error).__module__
    return library.startswith(("huggingface_hub", "http")) or isinstance(error, ConnectionError)
