import pytest
from hypothesis import settings

from seqlattice.pairwise import _engine

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def every_backend():
    """A function that switches to each back end of this processor in turn."""

    def switch():
        for name in _engine.backends():
            _engine.use_backend(name)
            yield name

    before = _engine.backend()
    yield switch
    _engine.use_backend(before)


@pytest.fixture(params=_engine.backends())
def backend(request, every_backend):
    """Runs the test on each back end of this processor."""
    _engine.use_backend(request.param)
    return request.param
