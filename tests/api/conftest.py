import pytest

from tests.api.samples import DOCTORS, api_client, put
from tests.server import running_server


@pytest.fixture
def http():
    """The application in this process, with the doctors as `default`."""
    with api_client() as client:
        put(client, "default", DOCTORS).raise_for_status()
        yield client


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server with a data folder. Each test writes to names of its own."""
    with running_server("--data-dir", tmp_path_factory.mktemp("data")) as server:
        yield server
