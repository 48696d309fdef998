"""Gets text of any kind to the user: past pytest's capture, through xdist, and onto a terminal of any encoding."""

from contextlib import nullcontext
from typing import Any

import pytest

from .._base import notices

ENCODING = pytest.StashKey[str]()


def escaped(text: str, encoding: str = "utf-8") -> str:
    """In a string, the escape of a character that the encoding lacks is still Python for the same value."""
    return text if text.isascii() else text.encode(encoding, "backslashreplace").decode(encoding)


def sendable(data: Any) -> Any:
    """Escapes the lone surrogates in plain data. One of them would break xdist's channel, and the run would pass."""
    if isinstance(data, str):
        return escaped(data)
    if type(data) is dict:
        return {sendable(key): sendable(each) for key, each in data.items()}
    return type(data)(map(sendable, data)) if type(data) in (list, tuple) else data


def fit_to_the_terminal(report: pytest.TestReport, encoding: str) -> None:
    """pytest escapes the whole of a text that it cannot write, and so puts all its lines into one."""
    if isinstance(report.longrepr, str):
        report.longrepr = escaped(report.longrepr, encoding)
    elif sections := getattr(report.longrepr, "sections", None):
        sections[:] = [(title, escaped(text, encoding), line) for title, text, line in sections]


def say(config: pytest.Config, lines: list[str]) -> None:
    """Writes at once, since the process may not live to write a report."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput"):
        notices.write("\n".join(lines))
        return
    capture = config.pluginmanager.get_plugin("capturemanager")
    with capture.global_and_fixture_disabled() if capture else nullcontext():
        for line in lines:
            reporter.write_line(escaped(line, config.stash[ENCODING]))
        reporter.flush()
