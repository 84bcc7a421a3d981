"""Find Whisper's weights: in a folder that the user names, in Hugging Face's cache, or on the Hub."""

import hashlib
import os
from pathlib import Path

from saywhat.knowledge.errors import SaywhatError, reason

REPOSITORY = "openai/whisper-base"
SHA256 = {
    "model.safetensors": "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
    "tokenizer.json": "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566",
}
"""Our head fits these weights and no others."""


class ModelUnavailable(SaywhatError):
    pass


def whisper_weights() -> Path:
    return _fetched("model.safetensors")


def whisper_tokenizer() -> bytes:
    return _fetched("tokenizer.json").read_bytes()


def is_at_hand() -> bool:
    from huggingface_hub import try_to_load_from_cache

    return "SAYWHAT_WHISPER" in os.environ or all(
        isinstance(try_to_load_from_cache(REPOSITORY, name), str) for name in SHA256
    )


def _intact(path: Path) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == SHA256[path.name]


def _fetched(name: str) -> Path:
    """Shows a progress bar on standard error if it has to download. A damaged copy is fetched again."""
    if folder := os.environ.get("SAYWHAT_WHISPER"):
        path = Path(folder).expanduser() / name
        if not path.is_file() or not _intact(path):
            raise ModelUnavailable(f"SAYWHAT_WHISPER is set, but {path} is missing or is not that of {REPOSITORY}")
        return path
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    kept = try_to_load_from_cache(REPOSITORY, name)
    if isinstance(kept, str) and _intact(Path(kept)):
        return Path(kept)
    try:
        path = Path(hf_hub_download(REPOSITORY, name, force_download=isinstance(kept, str)))
    except Exception as error:  # The Hub's client passes on the errors of whichever transport it uses.
        raise ModelUnavailable(f"{REPOSITORY} could not be downloaded ({reason(error)[:120]})") from error
    if not _intact(path):
        raise ModelUnavailable(f"the download of {REPOSITORY} is damaged")
    return path
