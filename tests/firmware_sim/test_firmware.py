"""Replies and frames, against bytes worked out by hand from the protocols' layouts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.framer import FramerRTU

from firmware_sim import Sample
from firmware_sim.indicator import Indicator
from firmware_sim.modbus import RtuSlave, TcpSlave, reply_to, with_crc
from firmware_sim.transports import FramingError

SAMPLE = Sample(0, 11_793, True, -31.5, 1440.0)
BLIND = SAMPLE._replace(hook_load_kg=None)
BUS = {1: SAMPLE}.get
hexes = bytes.fromhex


def rtu(text):
    """A frame with pymodbus's CRC."""
    return hexes(text) + FramerRTU.compute_CRC(hexes(text)).to_bytes(2, "big")


@pytest.mark.parametrize(
    ("request_", "reply"),
    [
        ("03 0000 0006", "03 0c 00002e11 0001 fec5 00023280"),
        ("04 0003 0001", "04 02 fec5"),
        ("03 0006 0008", "03 10 46384400 44004638 38460044 00443846"),
        ("01 0000 0001", "01 01 01"),
        ("02 0000 0001", "02 01 01"),
        ("01 0000 0002", "81 02"),
        ("03 000d 0002", "83 02"),
        ("03 0000 0000", "83 03"),
        ("03 0000 007e", "83 03"),
        ("03 00", "83 03"),
        ("06 0000 0001", "86 01"),
    ],
)
def test_replies(request_, reply):
    assert reply_to(hexes(request_), SAMPLE) == hexes(reply)


def test_a_failed_load_cell_never_reads_as_a_weight():
    assert reply_to(hexes("03 0000 0002"), BLIND) == hexes("03 04 7fffffff")
    assert reply_to(hexes("03 0006 0002"), BLIND) == hexes("03 04 7fc00000")
    assert Indicator().stream(BLIND) == b""


def test_and_frames():
    assert Indicator().stream(SAMPLE) == b"US,GS,+0011793kg\r\n"
    assert Indicator().stream(Sample(0, -3, False, 0, 0)) == b"ST,GS,-0000003kg\r\n"


@given(st.binary(max_size=64))
def test_the_crc_is_pymodbus_s(body):
    assert with_crc(body) == rtu(body.hex())


@pytest.mark.parametrize(
    ("slave", "request_", "replies"),
    [
        (TcpSlave, hexes("1234 0000 0006 01 0300020001"), [hexes("1234 0000 0005 01 03020001")]),
        (TcpSlave, hexes("1234 0000 0006 09 0300020001"), [hexes("1234 0000 0003 09 830b")]),
        (RtuSlave, rtu("01 0300020001"), [rtu("01 03020001")]),
        (RtuSlave, rtu("01 10 0000 0001 02 0005"), [rtu("01 9001")]),
        # The requests of Modbus Application Protocol 1.1b3, 6.17 and 6.18.
        (RtuSlave, rtu("01 17 0003 0006 000e 0003 06 00ff00ff00ff"), [rtu("01 9701")]),
        (RtuSlave, rtu("01 18 04de"), [rtu("01 9801")]),
        (RtuSlave, rtu("09 0300020001"), []),
        (RtuSlave, hexes("01 0300020001 0000"), []),
    ],
)
def test_frames_whole_byte_by_byte_and_with_trailing_bytes(slave, request_, replies):
    assert slave(BUS).feed(request_) == replies
    assert slave(BUS).feed(request_ * 2 + request_[:3]) == replies * 2
    line = slave(BUS)
    assert [reply for byte in request_ for reply in line.feed(bytes([byte]))] == replies


@given(st.binary(max_size=600))
def test_rtu_finds_a_request_after_noise(noise):
    line = RtuSlave(BUS)
    line.feed(noise)
    assert line.feed(rtu("01 0300020001")) == [rtu("01 03020001")]


@given(st.binary(min_size=1, max_size=40))
def test_tcp_answers_any_well_framed_request_once(pdu):
    (reply,) = TcpSlave(BUS).feed(hexes("0001 0000 00") + bytes([len(pdu) + 1, 1]) + pdu)
    assert reply[7] | 0x80 == pdu[0] | 0x80


def test_tcp_gives_up_on_another_protocol():
    with pytest.raises(FramingError):
        TcpSlave(BUS).feed(b"GET / HTTP/1.1\r\n")
