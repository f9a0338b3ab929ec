import pytest

from tests.support.commands import rigmon
from tests.support.sites import GANTRY, Bench, hoist_site

WEAK_WHEEL = GANTRY.read_text().replace('rig = "twin_lug"', "").replace('"80 kN"', '"120 kN"')


def test_a_snatch_that_is_no_lift_is_not_blamed_on_the_next_lift():
    bench = Bench(WEAK_WHEEL).hold(1, hook_load=0, wheel_speed=30).hold(0.5, hook_load=12_000)
    bench.hold(60, 1, hook_load=0, wheel_speed=0).hold(10, hook_load=500).hold(3, hook_load=0)
    (lift,) = bench.events("lift")
    # Standing, 80 kN is 0.3599. With 500 kg the wheel has 34.5 kN.
    assert lift["ratio"] == pytest.approx(0.3599 * 34.5 / 80, rel=1e-3)


@pytest.mark.parametrize(("poll_s", "coarse"), [(0.1, False), (1, False), (2, True), (5, True)])
def test_lifts_that_were_read_too_seldom_are_marked_and_noted(poll_s, coarse):
    bench = Bench(hoist_site()).hold(30, poll_s, load=5000, running=1).hold(20, poll_s, load=0)
    assert [each["coarse"] for each in bench.events("lift")] == [coarse]
    assert any("counted as one" in note for note in bench.figures()["notes"]) is coarse


@pytest.mark.parametrize(("poll", "is_slow"), [("1 s", False), ("2 s", True)])
def test_a_slow_poll_of_the_load_is_told_before_any_lift(tmp_path, poll, is_slow):
    device = f'devices.d = {{ url = "modbus-tcp://127.0.0.1:1", poll = "{poll}" }}'
    text = hoist_site(top=device).replace("load = {", 'load = { device = "d", holding = 0,')
    (tmp_path / "site.toml").write_text(text)
    done = rigmon("check", tmp_path / "site.toml")
    assert (done.returncode, "devices.d.poll is 2 s" in done.stderr) == (0, is_slow)
    assert any("devices.d.poll" in note for note in Bench(text).figures()["notes"]) is is_slow
