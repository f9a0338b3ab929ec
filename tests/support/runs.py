"""The real monitor and a real ledger, from run to run, on virtual time."""

from rigmon.ledger.opening import writing
from rigmon.ledger.report import stored_site
from rigmon.ledger.vault import Vault
from tests.support.sites import NOON, Bench, site_of

DAY_S = 86_400.0


class Run(Bench):
    """One run of the service. It opens the ledger as the service does."""

    def __init__(self, text, folder, wall_s=NOON):
        self.text, self.folder, site = text, folder, site_of(text, folder)
        vault = Vault(site)
        vault.close()
        super().__init__(site, vault.stored, wall_s)

    def stop(self):
        self.kept.absorb(self.monitor.close(self.now_s))
        with writing(self.site) as store:
            store.add(self.kept)
        return self

    def then(self, text=None, after_s=10.0):
        """A clean stop, and the next run."""
        return Run(text or self.text, self.folder, self.stop().wall_s + after_s)

    def work_days(self, days, hours=8, load=7000):
        for _ in range(days):
            self.hold(hours * 3600, 1800, load=load, running=1)
            self.hold((24 - hours) * 3600, 1800, load=0, running=0)
        return self


def ledger_report(text, folder):
    """As `rigmon report --json` gives it."""
    return stored_site(site_of(text, folder)).to_json()
