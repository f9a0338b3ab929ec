"""The foundry crane of config/load-path.toml, with changes."""

import copy
import tomllib
from pathlib import Path

from rigmon.ratings.site import rating_json, survey_site
from rigmon.site import Site
from rigmon.site.loading import validate
from tests.support.sites import ROOT

FOUNDRY = ROOT / "config" / "load-path.toml"


def changed(path, changes):
    """A site file's document with values set by dotted key. None removes a key."""
    document = tomllib.loads(path.read_text())
    for dotted, value in changes.items():
        *parents, key = dotted.split(".")
        table = document
        for parent in parents:
            table = table.setdefault(parent, {})
        if value is None:
            del table[key]
        else:
            table[key] = copy.deepcopy(value)
    return document


def site_from(document):
    return validate(Site, document, Path("site.toml"))


def foundry(hoist=None, travel=None):
    """With no impact unless it is asked for, which keeps hand calculations short."""
    hoist = {"impact_factor": 1} | (hoist or {})
    changes = {f"cranes.ladle.hoists.main.{key}": value for key, value in hoist.items()}
    changes |= {f"cranes.ladle.travels.long.{key}": value for key, value in (travel or {}).items()}
    return site_from(changed(FOUNDRY, changes))


def rate_site(site, group=None):
    return rating_json(survey_site(site, group))


def checks(site, group=None):
    """By id, without the crane's."""
    return {check.id.split(".", 1)[1]: check for check in survey_site(site, group).checks}


def ratios(site, group=None):
    return {id: check.ratio for id, check in checks(site, group).items()}
