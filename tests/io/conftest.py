import pytest

from seqlattice.io.read import read


@pytest.fixture
def load(tmp_path):
    """Reads text or bytes from a file, and gives each record's name and letters."""

    def load(content, name="input.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [(record.id, str(record.seq)) for record in read(path, **options)]

    return load
