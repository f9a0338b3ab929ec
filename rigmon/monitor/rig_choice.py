"""Which rig a hoist has, and the alarm that stands while that is not known."""

from dataclasses import replace

from rigmon.monitor.journal import BY_SITE_FILE, Json
from rigmon.monitor.levels import Level
from rigmon.monitor.mechanism import Surroundings
from rigmon.ratings.model import Part
from rigmon.ratings.rigs.rig import rate_rig


class RigChoice:
    """The operator's choice holds, unless the site file has since changed its own."""

    def __init__(self, around: Surroundings, hoist: str, saved: Json, now_s: float) -> None:
        self._around, self._named = around, around.crane.hoists[hoist].rig
        rigs, stored = around.site.rigs, around.journal.stored
        chosen, named_then = saved.get("rig", (self._named, self._named))
        is_gone = chosen is not None and chosen not in rigs
        self.rig_id: str | None = self._named if is_gone or named_then != self._named else chosen
        if chosen != self.rig_id:
            change = {"from": chosen, "to": self.rig_id} | BY_SITE_FILE
            around.journal.note(now_s, around.crane_id, hoist, "rig_change", change)
        self._alarm = None
        self.bounds: list[Part] = []  # while the rig is not known, the parts of all that it may be
        if rigs.keys() - {self._named}:
            self._alarm = around.board.claim(now_s, f"{hoist}.rig_choice")
            self._alarm.is_overload = True
            is_lost = "rig" not in saved and bool(stored.restarted_s or not stored.is_whole)
            # A restored ledger may be older than the last change, so only a person ends the doubt.
            is_lost |= saved.get("rig_is_from_backup", False)
            if self._alarm.level or is_lost or (is_gone and named_then == self._named):
                self.bounds = [
                    replace(part, label=f"rig not known, so {rig_id}'s {part.label}")
                    for rig_id, rig in rigs.items()
                    for part in rate_rig(rig_id, rig).parts
                ]
                words = (
                    "the fitted rig is not known, and overload alarms take it to be "
                    f"{self.rig_id or 'the bare hook'}: select the rig that is on the hook"
                )
                around.board.set(now_s, self._alarm, Level.ALARM, words)

    @property
    def is_known(self) -> bool:
        return not (self._alarm and self._alarm.level)

    def choose(self, now_s: float, rig_id: str | None) -> None:
        self.rig_id, self.bounds = rig_id, []
        if self._alarm:
            self._around.board.set(now_s, self._alarm, Level.NORMAL, "the rig has been selected")

    def state(self) -> Json:
        """A guess in the interim ledger would, at the merge, replace the operator's choice."""
        if self.is_known or self._around.journal.stored.is_whole:
            return {"rig": [self.rig_id, self._named], "rig_is_from_backup": False}
        return {}
