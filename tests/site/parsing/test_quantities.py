"""Expected values follow from the definitions: 1 lb = 0.45359237 kg and 1 in = 25.4 mm."""

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rigmon.site.parsing import quantities as q


@pytest.mark.parametrize(
    ("written", "kind", "base"),
    [
        *((each, q.LOAD, 10_000) for each in ("10 t", "10t", "10 T", " 10 Tonnes ", "1e4 kg")),
        *(
            (each, q.LOAD, 10_500)
            for each in ("10,5 t", "10 500 kg", "10\u00a0500 KG", "10'500 kg")
        ),
        ("0,125 t", q.LOAD, 125),
        ("1,250.5 kg", q.LOAD, 1250.5),
        ("1.250,5 kg", q.LOAD, 1250.5),
        ("1,000,000 kg", q.LOAD, 1e6),
        ("98.0665 kN", q.LOAD, 10_000),
        ("1 short_ton", q.LOAD, 907.18474),
        ("1 long_ton", q.LOAD, 1016.0469088),
        ("1 kip", q.LOAD, 453.59237),
        ("1 t", q.FORCE, 9806.65),
        ("1.125 in", q.LENGTH, 0.028575),
        *((each, q.STRESS, 7e8) for each in ("700 N/mm²", "700 N/mm2", "700 N/mm^2", "700 mpa")),
        *((each, q.ROTATION, 30) for each in ("30 r/min", "30 RPM", "30 1/min", "0.5 rev/s")),
        ("45°", q.ANGLE, math.pi / 4),
        ("20 Years", q.DURATION, 20 * 365.25 * 86400),
        ("60 m/min", q.SPEED, 1),
        ("14 °F", q.TEMPERATURE, -10),
    ],
)
def test_spellings(written, kind, base):
    assert q.parse_quantity(written, kind) == pytest.approx(base)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("10 ton", "short_ton.*long_ton"),
        ("10 Tons", "short_ton.*long_ton"),
        ("10 MT", "ambiguous"),
        ("1,000 kg", "write 1000 or 1.000"),
        (10, "needs a unit"),
        ("10", "needs a unit"),
        ("10 m", "does not measure a load"),
        ("10 stones of it", "not a known unit"),
        ("nan t", "is not a load"),
        ("1e400 t", "outside any real range"),
        ("1 t**9**9**9", "not a known unit"),
        ("1 2 t", "not a number"),
    ],
)
def test_refusals_name_the_fix(written, message):
    with pytest.raises(ValueError, match=message):
        q.parse_quantity(written, q.LOAD)


def test_a_value_is_shown_in_the_unit_that_was_written():
    assert q.parse_quantity("10 t", q.LOAD).unit.show(5153.0) == "5.15 t"
    assert q.parse_quantity("20000 lb", q.LOAD).unit.show(4535.9237) == "10,000 lb"


@given(st.text("0123456789.,eE-+ */^()%°²µtkgmNinhs_", max_size=14))
def test_any_text_is_a_finite_value_or_a_plain_refusal(written):
    with contextlib.suppress(ValueError):
        assert math.isfinite(q.parse_quantity("1" + written, q.LOAD, q.STRESS))


@pytest.mark.parametrize("written", ["28 ton_force/in^2", "28 force_ton / in**2", "28 tonf/in^2"])
def test_a_ton_is_ambiguous_inside_a_compound_unit(written):
    with pytest.raises(ValueError, match="ambiguous"):
        q.parse_quantity(written, q.STRESS)


@pytest.mark.parametrize(
    ("written", "shown"),
    [("9.996 t", "9.99 t"), ("1.15 t", "1.15 t"), ("20000 lb", "20,000 lb"), ("0 t", "0 t")],
)
def test_a_limit_is_never_rounded_up(written, shown):
    limit = q.parse_quantity(written, q.LOAD)
    assert limit.unit.show_limit(limit) == shown
