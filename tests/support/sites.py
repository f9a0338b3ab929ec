"""Site files for tests, and a monitor on virtual time."""

import tomllib
from pathlib import Path

from rigmon.model.changes import Changes, Stored
from rigmon.model.events import Signature
from rigmon.model.sums import add_sums
from rigmon.monitor.commands import Commands
from rigmon.monitor.site import Monitor
from rigmon.site import Site
from rigmon.site.loading import validate

ROOT = Path(__file__).parents[2]
GANTRY = ROOT / "config" / "gantry.toml"
NOON = 1_767_268_800.0  # 2026-01-01T12:00:00Z

GANTRY_DETAIL = """
[cranes.bay1.details.web]
hoist = "main"
stress_empty = "20 MPa"
stress_rated = "150 MPa"
steel = "Fe360"
notch = "K3"
"""

SIGNALS = """
[signals]
load = { unit = "kg" }
running = {}
hours = { unit = "h" }
speed = { unit = "rpm" }
"""


def hoist_site(hoist='running = "running"', top="", more="", design='{ group = "M5" }'):
    """A 10 t hoist, `c.h`, with no dead load."""
    return f"""
site = "s"
{top}
{SIGNALS}
[cranes.c.hoists.h]
rated_load = "10 t"
design = {design}
load = "load"
{hoist}
{more}
"""


def site_of(text, folder=Path()):
    return validate(Site, tomllib.loads(text), folder / "site.toml")


def commit(stored, changes):
    """What a ledger would do, in memory."""
    stored.states |= changes.states
    for (subject, period, _), gain in changes.gains.items():
        stored.totals[subject, period] = add_sums(stored.sums_of(subject, period), gain)


class Bench:
    """Feeds a monitor, and keeps what a ledger would. Hours are given in hours."""

    def __init__(self, text, stored=None, wall_s=NOON):
        self.site = site_of(text) if isinstance(text, str) else text
        self.now_s, self.wall_offset_s = 0.0, wall_s
        self.stored, self.kept, self.values, self.sent = stored or Stored(), Changes(), {}, []
        self.monitor = Monitor(self.site, self.stored, 0.0, wall_s)
        self.monitor.start(self._sent)
        self.crane = next(iter(self.monitor.cranes.values()))

    def _sent(self, alarm):
        self.sent.append((round(self.now_s, 3), alarm.name, alarm.level.word))

    @property
    def wall_s(self):
        return self.now_s + self.wall_offset_s

    def hold(self, seconds, step_s=0.1, **values):
        """These values, and the ones given before, for this long."""
        self.values |= {k: v * 3600 if k == "hours" else v for k, v in values.items()}
        for _ in range(round(seconds / step_s)):
            self.monitor.feed(self.now_s, self.values)
            self.wait(step_s, step_s)
        return self

    def wait(self, seconds, step_s=0.1):
        for _ in range(round(seconds / step_s)):
            self.now_s = round(self.now_s + step_s, 6)
            self.monitor.tick(self.now_s, self.wall_s)
        return self

    def checkpoint(self):
        for crane in self.monitor.cranes.values():
            crane.checkpoint(self.now_s)
        changes = self.monitor.take_changes(self.now_s)
        self.kept.absorb(changes)
        return changes

    def events(self, type):
        self.checkpoint()
        return [event.fields() for event in self.kept.events if event.type == type]

    def figures(self, mechanism="h"):
        self.checkpoint()
        return self.report()["mechanisms"][mechanism]

    def report(self):
        """The crane's, as JSON."""
        return self.crane.report(self.now_s).to_json()

    def site_report(self):
        return self.monitor.report(self.now_s).to_json()

    def live(self):
        return self.crane.live(self.now_s).to_json()

    def act(self, who="day shift", why="a reason", token=None):
        return Commands(self.monitor, self.now_s, self.crane.id, Signature(who, why, token))

    def active(self):
        """The level of each active alarm."""
        return {n: each.level.word for n, each in self.crane.board.alarms.items() if each.level}

    def alarm(self, name):
        return self.crane.board.alarms[name]

    def levels(self, name):
        """Each change of an alarm, as (seconds, level), after its first announcement."""
        return [(at_s, level) for at_s, each, level in self.sent if each == name][1:]

    def restart(self, after_s=10.0, site=None):
        """A new monitor on what the checkpoints so far have stored."""
        self.checkpoint()
        stored = Stored(dict(self.stored.states), dict(self.stored.totals))
        commit(stored, self.kept)
        return Bench(site or self.site, stored, self.wall_s + after_s)
