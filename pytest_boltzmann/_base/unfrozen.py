"""The real clock and date classes, whatever freezegun has put in their places.

freezegun replaces every module attribute that is one of them, in every module. It does not look inside objects.
So the real ones are kept in namespaces here: `now` reads the real clock, and `dt.date` is the real class.
"""

import datetime
import time
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

__all__ = ["dt", "now", "real_class"]

# pytest loads this module before any test can stop the clock.
_CLOCK = SimpleNamespace(read=time.perf_counter)


def now() -> float:
    """Gives the time in seconds, from an arbitrary start."""
    return _CLOCK.read()  # type: ignore[no-any-return]


def real_class(hint: Any) -> Any:
    """Gives `date` for freezegun's stand-in for it, and so on. Any other hint stays as it is."""
    if isinstance(hint, type) and hint.__module__ == "freezegun.api":
        for base in hint.__mro__:
            if base.__module__ == "datetime":
                return base
    return hint


if TYPE_CHECKING:
    import datetime as dt
else:
    dt = SimpleNamespace(**{name: real_class(getattr(datetime, name)) for name in datetime.__all__})
