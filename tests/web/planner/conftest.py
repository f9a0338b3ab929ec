import shutil
import socket

import pytest

from rigmon.web.planner.reading import ledger_of
from tests.support.browser import served
from tests.web.planner.yard import write_record, write_site


@pytest.fixture(scope="session")
def yard(tmp_path_factory):
    """Its site. Tests only read it."""
    return write_record(tmp_path_factory.mktemp("yard"))


@pytest.fixture
def store(yard):
    with ledger_of(yard) as opened:
        yield opened


@pytest.fixture(scope="module")
def site_path(yard, tmp_path_factory):
    """A copy of the yard. Its device is a port that is held and never answers."""
    folder = tmp_path_factory.mktemp("served")
    shutil.copytree(yard.data_dir, folder / "data")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        yield write_site(folder, port=silent.getsockname()[1])


@pytest.fixture(scope="module")
def service(site_path):
    with served(site_path) as running:
        yield running
