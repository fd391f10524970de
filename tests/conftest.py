import pytest
from hypothesis import settings

from seqlattice.pairwise import _engine

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=_engine.backends())
def backend(request):
    """Runs the test on each back end that the processor has."""
    before = _engine.backend()
    _engine.use_backend(request.param)
    yield request.param
    _engine.use_backend(before)
