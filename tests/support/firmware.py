"""A monitor that polls the simulator's firmware on virtual time."""

from firmware_sim import Simulator
from firmware_sim.modbus import TcpSlave
from rigmon.service.clock import WallClock
from rigmon.sources.modbus.framing import TcpFraming
from rigmon.sources.modbus.plan import plan_reads
from tests.support.sites import Bench

LOAD = {"load": {"device": "plc", "holding": 0, "type": "int32", "unit": "kg"}}
HOURS = {"hours": {"device": "plc", "holding": 4, "type": "uint32"}}


def crane_site(url="modbus-tcp://127.0.0.1:1", load='holding = 0, type = "int32"', meter=""):
    """The simulator's hoist, as `c.h`. With `meter`, that alone tells its running time."""
    return f"""
site = "s"
devices.plc = {{ url = "{url}", poll = "20 ms", timeout = "0.3 s" }}
signals.load = {{ device = "plc", unit = "kg", {load} }}
signals.running = {{ device = "plc", holding = 2, bit = 0 }}
signals.hours = {{ device = "plc", scale = 0.01, unit = "h", {meter or "holding = 5"} }}
[cranes.c.hoists.h]
rated_load = "10 t"
design = {{ group = "M5" }}
load = "load"
{'hour_meter = "hours"' if meter else 'running = "running"'}
"""


def play(plan, *faults, step_s=0.1, until_s=None, **site):
    """The bench after the scenario, or so much of it, and the simulator's truth."""
    now_s = 0.0
    sim = Simulator(plan, faults=faults, clock=lambda: now_s)
    sim.start()
    clock = WallClock(None, sim.wall_s)
    bench = Bench(crane_site(**site), wall_s=clock.now_s())
    reads = plan_reads("plc", {name: bench.site.signals[name] for name in bench.site.used_signals})
    framing, slave = TcpFraming(), TcpSlave(sim.read, sim.faults)
    while (now_s := bench.now_s) < (until_s or plan.duration_s):
        for read in reads:
            (reply,) = slave.feed(framing.request(1, read))
            read.decode(framing.feed(reply), bench.values)
        bench.wall_offset_s = clock.now_s() - now_s
        bench.hold(step_s, step_s)
    return bench, sim.truth()
