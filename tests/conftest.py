import sys

import pytest
from hypothesis import settings

from seqlattice import SeqlatticeError
from seqlattice.embedding.weights import language_model
from seqlattice.engine import _kernels

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items if sys.platform == "win32" else ():
        if item.get_closest_marker("posix"):
            item.add_marker(pytest.mark.skip(reason="needs bash, POSIX signals, links, devices or terminals"))


@pytest.fixture
def every_backend():
    """A function that switches to each back end of this processor in turn."""

    def switch():
        for name in _kernels.backends():
            _kernels.use_backend(name)
            yield name

    before = _kernels.backend()
    yield switch
    _kernels.use_backend(before)


@pytest.fixture(params=_kernels.backends())
def backend(request, every_backend):
    """Runs the test on each back end of this processor."""
    _kernels.use_backend(request.param)
    return request.param


@pytest.fixture(scope="session")
def esm2():
    """The smaller language model. It is downloaded once; without it the test is skipped."""
    try:
        return language_model("esm2-8m")[1]
    except SeqlatticeError as error:
        pytest.skip(str(error))


@pytest.fixture
def model_if_named(request):
    """A function that skips the test if a text names the language model, and that cannot be had."""
    return lambda text: "esm2" in text and request.getfixturevalue("esm2")
