"""Where tunings and saved failures are kept, and how files get there."""

import os
from collections.abc import Callable
from pathlib import Path

ENVIRONMENT_VARIABLE = "BOLTZMANN_CACHE_DIR"

providers: list[Callable[[], Path | None]] = []
"""A running pytest adds the way to its own folder here. The last one counts."""


def cache_folder() -> Path:
    if chosen := os.environ.get(ENVIRONMENT_VARIABLE):
        return Path(chosen).expanduser()
    return (providers[-1]() if providers else None) or user_folder()


def user_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("pytest-boltzmann")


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
