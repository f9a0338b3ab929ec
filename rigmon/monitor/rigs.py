"""Each rig's count of lifts and overloads. A rig may move from crane to crane."""

from collections import Counter

from rigmon.monitor.journal import Journal, Json, Subject, TallyKey
from rigmon.monitor.levels import Level
from rigmon.monitor.life import NO_RECORD
from rigmon.monitor.verdict import life_alarm
from rigmon.site import Site
from rigmon.site.mechanisms.tuning import AlarmTuning
from rigmon.standards.ricker.rating import SERVICE_CLASS_LIFTS

_PREFIX = "rig."


class RigBook:
    def __init__(self, site: Site, journal: Journal) -> None:
        self._rigs, self._journal = site.rigs, journal
        self._counts: Counter[tuple[str, str]] = Counter()
        for (subject, _), tally in journal.stored.totals.items():
            for what in ("lifts", "overloads") if subject.name.startswith(_PREFIX) else ():
                self._counts[subject.name.removeprefix(_PREFIX), what] += tally.get(what, 0)

    def count(self, crane_id: str, rig_id: str, what: str) -> None:
        self._counts[rig_id, what] += 1
        key = TallyKey(Subject(crane_id, _PREFIX + rig_id), 0, self._journal.day)
        self._journal.changes.gain(key, {what: 1})

    def figures(self, rig_id: str) -> Json:
        rig = self._rigs[rig_id]
        lifts = rig.earlier_lifts + self._counts[rig_id, "lifts"]
        allowed = None if rig.service_class is None else SERVICE_CLASS_LIFTS[rig.service_class]
        figures = {
            "lifts": lifts,
            "overloads": self._counts[rig_id, "overloads"],
            "life_ratio": allowed and lifts / allowed,
        }
        counted = figures if self._journal.stored.is_whole else dict.fromkeys(figures)
        return counted | {"service_class": rig.service_class, "lifts_allowed": allowed}

    def judge(self, rig_id: str | None, tuning: AlarmTuning) -> tuple[Level, str, float | None]:
        if rig_id is None or self._rigs[rig_id].service_class is None:
            return Level.NORMAL, "no rig with a service class is in use", None
        if not self._journal.stored.is_whole:
            return Level.WARNING, NO_RECORD, None
        if (ratio := self.figures(rig_id)["life_ratio"]) is None:
            return Level.NORMAL, "its service class sets no limit", None
        mend = "its examination or replacement"
        level, words = life_alarm(ratio, tuning.life_warning, tuning.life_alarm, mend)
        return level, f"{rig_id}, service class {self._rigs[rig_id].service_class}: {words}", ratio
