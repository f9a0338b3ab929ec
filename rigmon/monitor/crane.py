"""One crane's mechanisms, details and alarms."""

from operator import attrgetter

from rigmon.monitor.alarms import AlarmBoard, OnAlarm
from rigmon.monitor.channels import Channel
from rigmon.monitor.detail import DetailMonitor
from rigmon.monitor.hoist import HoistMonitor
from rigmon.monitor.journal import Journal, Json, Subject, rfc3339
from rigmon.monitor.levels import Level
from rigmon.monitor.life import NO_RECORD, least_life, without_record
from rigmon.monitor.mechanism import MechanismMonitor, Surroundings, judge_checks
from rigmon.monitor.rigs import RigBook
from rigmon.monitor.travel import TravelMonitor
from rigmon.ratings.steelwork.structure import detail_parts, structure_checks
from rigmon.site import Site

# Faults of the service itself. Each crane has them, as each crane's figures suffer.
STORAGE_ALARM, CLOCK_ALARM = SYSTEM_ALARMS = ("system.storage", "system.clock")
_IS_SETTLED = attrgetter("is_settled")


class CraneMonitor:
    def __init__(
        self,
        site: Site,
        crane_id: str,
        journal: Journal,
        rigs: RigBook,
        on_alarm: OnAlarm,
        now_s: float,
    ) -> None:
        self.id, self.crane, self._journal = crane_id, site.cranes[crane_id], journal
        self.board = AlarmBoard(crane_id, self.crane.mechanisms, journal, on_alarm)
        around = Surroundings(site, crane_id, self.crane, journal, self.board, rigs)
        self.hoists = {
            name: HoistMonitor(around, name, hoist, now_s)
            for name, hoist in self.crane.hoists.items()
        }
        self.mechanisms: dict[str, MechanismMonitor] = dict(self.hoists)
        self.travels = [
            TravelMonitor(around, name, travel, now_s, [self.hoists[n] for n in travel.hoists])
            for name, travel in self.crane.travels.items()
        ]
        self.mechanisms |= {each.name: each for each in self.travels}
        self.details = {
            name: DetailMonitor(around, name, detail, now_s, self.hoists)
            for name, detail in self.crane.details.items()
        }
        for name, hoist in self.hoists.items():
            hoist.rests_on(detail_parts(self.crane, name), is_linear=True)
        if checks := structure_checks(self.crane):
            judge_checks(self.board, now_s, "structure.check", checks)
        self.subjects: list[MechanismMonitor | DetailMonitor] = [*self.mechanisms.values()]
        self.subjects += self.details.values()
        self._saved: dict[Subject, Json] = {}
        self.review(now_s)
        for name in SYSTEM_ALARMS:
            self.board.claim(now_s, name)
        self.board.drop_unclaimed(now_s)

    @property
    def channels(self) -> list[Channel]:
        return [channel for each in self.subjects for channel in each.signals.channels]

    @property
    def is_settled(self) -> bool:
        return all(map(_IS_SETTLED, self.mechanisms.values()))

    @property
    def level(self) -> Level:
        return max(alarm.level for alarm in self.board.alarms.values())

    def checkpoint(self, now_s: float) -> bool:
        """Post if any sum has moved, and say whether one has. An idle crane posts nothing."""
        for each in self.subjects:
            each.advance(now_s)
        has_news = any(each.account.has_news for each in self.subjects)
        if has_news:
            self.post(now_s)
        return has_news

    def review(self, now_s: float) -> None:
        if self._journal.stored.is_whole:
            for each in self.subjects:
                each.review(now_s)
            return
        for name in (*self.mechanisms, *self.details):
            for kind in ("duty", "life"):
                alarm = self.board.claim(now_s, f"{name}.{kind}")
                self.board.set(now_s, alarm, Level.WARNING, NO_RECORD)

    def post(self, now_s: float, mark_time: bool = False) -> None:
        """Put its sums and its state in the journal, as of one moment."""
        for each in self.subjects:
            each.advance(now_s)
            each.post(now_s, mark_time)
        self.review(now_s)
        states = {each.subject: each.state() for each in self.subjects}
        states[self.board.subject] = self.board.state()
        changed = {key: state for key, state in states.items() if state != self._saved.get(key)}
        self._journal.changes.states.update(changed)
        self._saved = states
        self._journal.urgent.discard(self.id)

    def report(self, wall_s: float) -> Json:
        shown = (lambda figures: figures) if self._journal.stored.is_whole else without_record
        mechanisms = {name: shown(each.report(wall_s)) for name, each in self.mechanisms.items()}
        details = {name: shown(each.report(wall_s)) for name, each in self.details.items()}
        return {
            "name": self.crane.name or self.id,
            "mechanisms": mechanisms,
            "details": details,
            "life": least_life(mechanisms, details),
            "alarms": {
                name: each.to_json() for name, each in self.board.alarms.items() if each.level
            },
        }

    def live(self, now_s: float) -> Json:
        return {
            "time": rfc3339(self._journal.wall_s(now_s)),
            "level": self.level.word,
            "mechanisms": {name: each.live() for name, each in self.mechanisms.items()},
            "details": {name: each.live() for name, each in self.details.items()},
        }

    def reset_peaks(self) -> None:
        for each in self.subjects:
            each.reset_peaks()
