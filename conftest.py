import io
import os
import signal

import pytest

from pytest_boltzmann._base import notices
from pytest_boltzmann._base.running import running

pytest_plugins = ["pytester", "tests.projects"]


@pytest.fixture(scope="session", autouse=True)
def _own_cache_folder(tmp_path_factory):
    """The tests start cold, and leave the user's cache alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "BOLTZMANN_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A shell's background job ignores SIGINT, and the tests that send one would then hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def terminal(monkeypatch):
    """Where notices go, as in a new process."""
    stream = io.StringIO()
    monkeypatch.setattr(running, "session", running.session._replace(terminal=stream))
    monkeypatch.setattr(notices, "_told", set())
    return stream
