"""Where compiled kernels are kept, so that no stale one ever runs."""

import contextlib
import hashlib
import secrets
import sys
from functools import cache
from pathlib import Path

import numba
import platformdirs

from pipeline.compiled import checksums
from pipeline.paths import for_walking

PACKAGE = Path(__file__).parent.parent

_MARKER = "has-"
_PACKAGES_WITH_KERNELS = ("compiled", "nesting", "packing", "pairing")
_OTHER_KERNEL_SOURCES = ("geometry/apart.py", "limits.py", "model.py", "tolerances.py")


def kernel_sources(package: Path) -> list[Path]:
    """Every file that kernels are built from. Numba itself notices changes only in a kernel's own file."""
    sources = [path for name in _PACKAGES_WITH_KERNELS for path in (package / name).rglob("*.py")]
    return sorted([*sources, *(package / name for name in _OTHER_KERNEL_SOURCES)], key=Path.as_posix)


def source_key(package: Path) -> str:
    """A digest of the kernels' sources, read as text so that the line endings of a checkout make no difference."""
    texts = (path.read_text(encoding="utf-8") for path in kernel_sources(package))
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:12]


@cache
def cache_folder() -> str:
    """The first writable folder for these kernels; empty if there is none."""
    name = f"kernels-{source_key(PACKAGE)}-{sys.implementation.cache_tag}-{numba.__version__}"
    places = (numba.config.CACHE_DIR, PACKAGE / "__pycache__", platformdirs.user_cache_dir("hullpair"))
    folders = (for_walking(Path(place, name)) for place in places if place)
    return next((folder for folder in folders if _is_writable(Path(folder))), "")


@cache
def was_damaged() -> bool:
    """Whether damaged kernels were found. The first call, which must come before any is loaded, removes them."""
    if not cache_folder() or not checksums.remove_damaged(Path(cache_folder())):
        return False
    for marker in Path(cache_folder()).glob(f"{_MARKER}*"):
        with contextlib.suppress(OSError):
            marker.unlink()
    return True


def record_checksums() -> None:
    """To be called when kernels have been compiled."""
    if cache_folder():
        checksums.record(Path(cache_folder()))


def _is_writable(folder: Path) -> bool:
    """One attempt only. On Windows, `tempfile` takes a refusal for a name in use, and tries billions of others."""
    probe = folder / f"probe-{secrets.token_hex(8)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def cache_marker(kind: str) -> Path | None:
    """A file that says that these kernels are cached; None if nothing can be cached."""
    folder = cache_folder()
    return Path(folder, _MARKER + kind) if folder else None
