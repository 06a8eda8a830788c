import public_data
import pytest


@pytest.fixture
def public_file():
    """A function from a public file's name to its path, which skips the test where the file cannot be downloaded."""

    def fetch(name):
        try:
            return public_data.fetch(name)
        except public_data.OfflineError as error:
            pytest.skip(str(error))

    return fetch
