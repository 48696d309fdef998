"""Gets text of any kind to the user: past pytest's capture, through xdist, and onto a terminal of any encoding.

Generated strings hold characters that few other tests have, such as lone surrogates. Those end up in reports, where
they would break xdist's channel or garble the output. So they are replaced by their escapes on the way.

Every run of pytest loads this module, so it must import nothing heavy.
"""

from contextlib import nullcontext
from typing import Any

import pytest

from .._base import notices

ENCODING = pytest.StashKey[str]()
"""The key under which `hooks.py` keeps the terminal's encoding in the config's stash."""


def escaped(text: str, encoding: str = "utf-8") -> str:
    """Replaces each character that the encoding lacks by its backslash escape. UTF-8 lacks only the surrogates.

    Within a string literal the escape means the same character, so a printed value can still be pasted.
    """
    if text.isascii():
        return text
    return text.encode(encoding, "backslashreplace").decode(encoding)


def sendable(data: Any) -> Any:
    """Escapes the lone surrogates throughout the plain data of a report.

    One of them would break xdist's channel, and the run would pass.
    """
    if isinstance(data, str):
        return escaped(data)
    if type(data) is dict:
        return {sendable(key): sendable(value) for key, value in data.items()}
    if type(data) is list:
        return [sendable(item) for item in data]
    if type(data) is tuple:
        return tuple(sendable(item) for item in data)
    return data


def fit_to_the_terminal(report: pytest.TestReport, encoding: str) -> None:
    """Escapes what the terminal cannot show, in a report that is plain text or in the sections below a traceback.

    Otherwise pytest escapes the whole of such a text, line ends too, and so puts all its lines into one.
    """
    if isinstance(report.longrepr, str):
        report.longrepr = escaped(report.longrepr, encoding)
        return
    sections = getattr(report.longrepr, "sections", None)
    if sections:
        sections[:] = [(title, escaped(text, encoding), separator) for title, text, separator in sections]


def say(config: pytest.Config, lines: list[str]) -> None:
    """Writes lines to the terminal at once, even while output is captured. The process may not live to report."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    is_a_worker_of_xdist = hasattr(config, "workerinput")
    if reporter is None or is_a_worker_of_xdist:
        # Here no reporter leads to the terminal, but the standard error stream does.
        notices.write("\n".join(lines))
        return
    capture = config.pluginmanager.get_plugin("capturemanager")
    without_capture = capture.global_and_fixture_disabled() if capture else nullcontext()
    with without_capture:
        for line in lines:
            reporter.write_line(escaped(line, config.stash[ENCODING]))
        reporter.flush()
