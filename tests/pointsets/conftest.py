from pathlib import Path

import pytest

from nnld import read


@pytest.fixture
def load():
    """Save text or bytes under a name, and read that file with the given options."""

    def save_and_read(content, name="file.txt", **options):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(name, **options)

    return save_and_read
