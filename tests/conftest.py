import pytest
from hypothesis import settings

from seqlattice.engine import _kernels

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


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
