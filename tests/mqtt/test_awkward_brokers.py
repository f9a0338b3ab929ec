"""Brokers that are mute, withhold PUBACK or refuse subscriptions."""

import json

import pytest

from rigmon.mqtt import connection
from rigmon.mqtt.publisher import WINDOW
from tests.mqtt.support import ALARM, AwkwardBroker, ListOutbox, publisher_for, running, until


async def test_alarms_pass_unacknowledged_messages_and_the_cursor_stops_at_a_gap():
    def withholds(topic, payload):
        return payload == '{"id": 3}' or "/alarm/" in topic

    outbox = ListOutbox(500)
    async with (
        AwkwardBroker(withholds=withholds) as broker,
        running(publisher_for(broker.url, outbox)) as publisher,
    ):
        await until(lambda: outbox.acknowledged_seq == 2)
        for number in range(100):
            publisher.send_alarm("bay1", "main.line", {"ratio": number})
        await until(lambda: len(broker.on("main.line")) == 100)
    assert [json.loads(each)["ratio"] for each in broker.on("main.line")] == list(range(100))
    assert (len(broker.on("/event")), outbox.acknowledged_seq) == (WINDOW, 2)


@pytest.mark.parametrize("greets", [True, False])
async def test_a_mute_broker_is_given_up_and_its_socket_closed(monkeypatch, greets):
    monkeypatch.setattr(connection, "ANSWER_S", 0.2)
    outbox = ListOutbox(5)
    async with (
        AwkwardBroker(greets=greets, withholds=lambda *_: True) as broker,
        running(publisher_for(broker.url, outbox)),
    ):
        await until(lambda: broker.connects >= 4 and broker.open <= 1)
    assert outbox.acknowledged_seq == 0


async def test_unacknowledged_alarms_are_bounded(monkeypatch):
    monkeypatch.setattr(connection, "MOST_UNACKNOWLEDGED", 50)
    async with (
        AwkwardBroker(withholds=lambda topic, _: "/alarm/" in topic) as broker,
        running(publisher_for(broker.url)) as publisher,
    ):
        await until(lambda: broker.on("status"))
        for number in range(1000):
            publisher.send_alarm("bay1", "main.line", {"ratio": number})
        await until(lambda: '{"ratio":999}' in broker.on("main.line"))
    assert len(broker.on("main.line")) <= 51


async def test_a_stop_sends_pending_states_then_offline_though_nothing_is_acknowledged():
    async with AwkwardBroker(withholds=lambda *_: True) as broker:
        async with running(publisher_for(broker.url)) as publisher:
            await until(lambda: broker.on("status"))
            for number in range(40):
                publisher.send_duty("bay1", f"m{number}", {})
        await until(lambda: not broker.open)
    assert len(broker.received) == 42
    assert broker.received[-1][1] == "offline"


@pytest.mark.parametrize("hangs_up", [False, True])
async def test_a_refused_subscription_is_harmless(hangs_up):
    async with (
        AwkwardBroker(hangs_up=hangs_up) as broker,
        running(publisher_for(broker.url)) as publisher,
    ):
        await until(lambda: broker.on("status") and broker.open == 1)
        publisher.send_alarm("bay1", "main.line", ALARM)
        await until(lambda: broker.on("main.line"))
    assert (broker.subscribes, publisher.health.connects) == (1, 1)
