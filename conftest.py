import os

import pytest

pytest_plugins = ["pytester"]


@pytest.fixture(scope="session", autouse=True)
def _own_cache_folder(tmp_path_factory):
    """The tests start cold, and leave the user's cache alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "BOLTZMANN_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield
