import pytest

from tests.bridge.support import Database, Shim
from tests.support.influx import InfluxDB
from tests.support.mosquitto import Mosquitto


@pytest.fixture(scope="package")
def influx(tmp_path_factory):
    with InfluxDB(tmp_path_factory.mktemp("influx")) as server:
        yield server


@pytest.fixture
def database(influx):
    return Database(influx)


@pytest.fixture
def broker(tmp_path):
    """With Mosquitto's own limits: 20 messages in flight, and 1,000 queued."""
    with Mosquitto(tmp_path, config="max_queued_messages 1000") as broker:
        yield broker


@pytest.fixture
def shim(database, monkeypatch):
    monkeypatch.setenv("RIGMON_TEST_TOKEN", Shim.TOKEN)
    with Shim(database) as shim:
        yield shim


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr("rigmon.bridge.core.CHECK_EVERY_S", 0.05)
    monkeypatch.setattr("rigmon.bridge.lanes.GATHER_S", 0.02)
    monkeypatch.setattr("rigmon.bridge.delivery.LONGEST_PAUSE_S", 0.1)
