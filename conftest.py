"""What all the tests and examples share: a cache folder of their own, and the settings of this process."""

import gc
import io
import os
import signal

import pytest

from pytest_boltzmann._base import notices
from pytest_boltzmann._base.running import running

pytest_plugins = ["pytester", "tests.projects"]

# The tests load many libraries, which a full collection of garbage takes half a second to go through. At Python's own
# thresholds, collections would take a sixth of the run. Freezing the collector is no way round that, since Hypothesis
# then takes its own generator for garbage.
gc.set_threshold(200_000, 10, 20)

# Each worker of xdist has a core to itself. More threads for linear algebra would only spin against the other workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def shared_cache_folder(request, tmp_path_factory):
    """The cache folder of this run, which the workers of xdist share. It starts empty, and the user's is left alone."""
    run_folder = tmp_path_factory.getbasetemp()
    if hasattr(request.config, "workerinput"):
        run_folder = run_folder.parent
    folder = run_folder / "boltzmann-cache"
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BOLTZMANN_CACHE_DIR", str(folder))
        yield folder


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
