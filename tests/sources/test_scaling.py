"""From a register, a number or a word to a value. Expected values are by hand."""

import math
import struct

import pytest

from rigmon.readings import OVER_RANGE
from rigmon.sources.modbus.unit import Unit
from rigmon.sources.scaling import from_raw, from_word
from tests.support.links import device, site_of


def plain(value):
    return "over" if value is OVER_RANGE else None if math.isnan(value) else value


def polled(keys, *memories):
    """The value after each poll of a device whose registers, from 0, hold these bytes."""
    plc = {"plc": device("modbus-tcp://127.0.0.1:1")}
    site, polls = site_of(plc, {"x": {"device": "plc", **keys}}), []
    unit = Unit("plc", site.devices["plc"], site.signals, polls.append)
    for memory in memories:
        values = {}
        for read in unit.reads:
            read.decode(memory[2 * read.start :][: read.reply_bytes], values)
        unit.answered(0, values)
    return [plain(each["x"]) if each else "left out" for each in polls]


def words(*each):
    return struct.pack(f">{len(each)}H", *each)


@pytest.mark.parametrize(
    ("keys", "cases"),
    [
        ({"bit": [0, 1]}, {0x20: 0, 0x21: 1, 0x22: 1}),
        ({"bit": 5, "invert": True}, {0x20: 0, 0x01: 1}),
        ({"bit": 0, "sentinels": 0xFFFF}, {1: 1, 0xFFFF: None}),
        ({"on_values": [1, 2]}, {0: 0, 1: 1, 2: 1, 3: 0}),
        ({"on_values": 3, "invert": True}, {1: 1, 3: 0}),
        ({"invert": True}, {0: 1, 1: 0, 0x20: None}),
        ({"unit": "t", "on_above": 2, "invert": True}, {2: 1, 3: 0}),
    ],
)
def test_a_register_and_a_log_s_number_give_the_same_switch(keys, cases):
    assert polled({"holding": 0, **keys}, *map(words, cases)) == list(cases.values())
    convert = from_raw("x", site_of({}, {"x": {"column": 2, **keys}}).signals["x"])
    assert [plain(convert(float(raw))) for raw in cases] == list(cases.values())


def test_an_inverted_coil():
    assert polled({"coil": 0, "invert": True}, b"\0", b"\1") == [1, 0]


def test_words_are_on_off_or_unknown():
    signal = site_of({}, {"x": {"column": "State", "on_values": ["Up", "Down fast", 7]}}).signals[
        "x"
    ]
    cases = {" UP": 1, "down  fast": 1, "7": 1, "Stop": 0, "8": 0, "": None, "#N/A": None}
    assert {text: plain(from_word("x", signal)(text)) for text in cases} == cases


@pytest.mark.parametrize(
    ("type_name", "order", "sent", "expected"),
    [
        ("float64", "ABCD", "40af400000000000", 4000),
        ("float64", "CDAB", "00000000400040af", 4000),
        ("int64", "DCBA", "60f0ffffffffffff", -4000),
        ("uint64", "BADC", "000000000000a00f", 4000),
        ("uint64", "ABCD", "ffffffffffffffff", None),
        ("bcd16", "ABCD", "4000", 4000),
        ("bcd16", "ABCD", "0fa0", None),
        ("bcd32", "CDAB", "20000001", 12_000),
    ],
)
def test_wide_and_bcd_types(type_name, order, sent, expected):
    keys = {"holding": 0, "type": type_name, "order": order, "unit": "kg"}
    assert polled(keys, bytes.fromhex(sent)) == [expected]


def test_a_weight_without_its_valid_bit_is_unknown_unless_it_is_over_range():
    keys = {"holding": 0, "unit": "kg", "status": {"address": 1, "valid": 15, "over_range": 10}}
    sent = words(12_000, 0x8000), words(0, 0), words(0, 0x0400)
    assert polled(keys, *sent) == [12_000, None, "over"]


def test_a_change_of_decimal_places_never_gives_a_wrong_weight():
    keys = {"holding": 0, "unit": "kg", "decimals": {"holding": 1}}
    # The second poll has the old digits with the new number of places.
    sent = words(40_000, 1), words(40_000, 0), words(12_000, 0), words(12_000, 77)
    assert polled(keys, *sent) == [4000, "left out", 12_000, None]
