"""Where tunings and saved failures are kept, and how files get there.

The folder is the one that `BOLTZMANN_CACHE_DIR` names, or else one in pytest's cache, or else one in the user's cache.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .running import running

ENVIRONMENT_VARIABLE = "BOLTZMANN_CACHE_DIR"


@contextmanager
def real_files() -> Iterator[None]:
    """A block in which pyfakefs is paused, if a test has it on. It also serves as a decorator.

    Our files belong on the real disk, and a module that is imported under pyfakefs stays faked.
    """
    patcher = _patcher_of_pyfakefs()
    if patcher is None or not patcher._patching:
        yield
        return
    patcher.pause()
    try:
        yield
    finally:
        patcher.resume()


def _patcher_of_pyfakefs() -> Any:
    """Gives None unless pyfakefs is loaded and has a patcher. It never imports it."""
    module = sys.modules.get("pyfakefs.fake_filesystem_unittest")
    patcher_class = getattr(module, "Patcher", None)
    return getattr(patcher_class, "PATCHER", None)


@real_files()
def cache_folder() -> Path:
    chosen = os.environ.get(ENVIRONMENT_VARIABLE)
    if chosen:
        return Path(chosen).expanduser()
    return running.session.cache_folder() or user_folder()


@real_files()
def user_folder() -> Path:
    """Gives our folder in the cache that the operating system keeps for the user."""
    from platformdirs import user_cache_path

    return user_cache_path("pytest-boltzmann")


@real_files()
def write_atomically(path: Path, text: str) -> bool:
    """Writes a file so that readers see the old one or the new, never a part. Says whether it could."""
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
