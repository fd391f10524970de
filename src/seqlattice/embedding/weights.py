"""Finds the weights of ESM-2: in a folder, in the cache of Hugging Face's hub, or by downloading them."""

import functools
import hashlib
import os
from pathlib import Path
from typing import NamedTuple

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.text import excerpt
from seqlattice.embedding.esm import Esm2

DEFAULT_MODEL = "esm2-35m"
_FILE = "model.safetensors"
_NEEDS_EXTRA = "embeddings need huggingface_hub and safetensors: install seqlattice with its 'embed' extra"


class Release(NamedTuple):
    repository: str
    sha256: str


#: Meta published these under the MIT licence. The fitted maps suit no other weights.
RELEASES = {
    "esm2-8m": Release(
        "facebook/esm2_t6_8M_UR50D", "24c5fa474c48f3b754b86efe752d5f189d2bcd88190fa2270fc92b2ef3034189"
    ),
    "esm2-35m": Release(
        "facebook/esm2_t12_35M_UR50D", "e35647818e0e064351d4531ed480d225a002567b4b2b93ad3a9246d753150fc0"
    ),
}


@functools.lru_cache(maxsize=2)
def language_model(model: str) -> tuple[str, Esm2]:
    """The name and the network of a model that is given by its name or its folder."""
    if model not in RELEASES and not os.path.isdir(model):
        names = ", ".join(RELEASES)
        raise InputError(
            f"the model must be {names} or a folder that holds one of them, not {excerpt(model)}"
        )
    try:
        from safetensors.numpy import load
    except ImportError:
        raise SeqlatticeError(_NEEDS_EXTRA) from None
    file = _downloaded(model) if model in RELEASES else Path(model, _FILE)
    try:
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the model's weights in {file}: {error.strerror}") from None
    digest = hashlib.sha256(content).hexdigest()
    for name, release in RELEASES.items():
        if digest == release.sha256:
            return name, Esm2(load(content))
    remedy = (
        "delete it to download it again" if model in RELEASES else "pass other models' vectors to Embedded"
    )
    raise InputError(f"{file} has not the checksum of {' or '.join(RELEASES)}, and may be damaged; {remedy}")


def _downloaded(model: str) -> Path:
    """The hub's client shows a progress bar. A model in its cache needs no network."""
    try:
        from huggingface_hub import hf_hub_download, try_to_load_from_cache
    except ImportError:
        raise SeqlatticeError(_NEEDS_EXTRA) from None
    repository = RELEASES[model].repository
    if isinstance(cached := try_to_load_from_cache(repository, _FILE), str):
        return Path(cached)
    try:
        return Path(hf_hub_download(repository, _FILE))
    except Exception as error:  # its HTTP libraries have classes of their own
        raise SeqlatticeError(
            f"cannot download {model} ({type(error).__name__}); on a machine with a network, get {_FILE} "
            f"from the repository {repository} on Hugging Face, and give its folder as the model"
        ) from error
