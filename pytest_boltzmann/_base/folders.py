"""Where tunings and saved failures are kept, and how files get there."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .running import running

ENVIRONMENT_VARIABLE = "BOLTZMANN_CACHE_DIR"


@contextmanager
def real_files() -> Iterator[None]:
    """Pauses pyfakefs. Our files belong on the real disk, and a module that is imported under it stays faked."""
    patcher = getattr(getattr(sys.modules.get("pyfakefs.fake_filesystem_unittest"), "Patcher", None), "PATCHER", None)
    if patcher is None or not patcher._patching:
        yield
        return
    patcher.pause()
    try:
        yield
    finally:
        patcher.resume()


@real_files()
def cache_folder() -> Path:
    if chosen := os.environ.get(ENVIRONMENT_VARIABLE):
        return Path(chosen).expanduser()
    return running.session.cache_folder() or user_folder()


@real_files()
def user_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("pytest-boltzmann")


@real_files()
def write_atomically(path: Path, text: str) -> bool:
    """Readers see the old file or the new, never a part. False if the folder cannot be written."""
    scratch = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_text(text, encoding="utf-8", errors="backslashreplace")
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError:
        return False
    return True
