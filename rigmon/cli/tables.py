"""The report as tables for people."""

from collections.abc import Callable

from rich import box
from rich.console import Console
from rich.table import Table

from rigmon.monitor.journal import Json
from rigmon.site import Site
from rigmon.site.cranes import Crane
from rigmon.site.parsing.quantities import show_number
from rigmon.web.planner import words
from rigmon.web.planner.life import can_forecast

# Names and messages are users' text, so nothing in them is read as markup.
console = Console(markup=False, highlight=False, emoji=False)


def new_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def say(line: str, style: str | None = None) -> None:
    console.print(line, style=style, soft_wrap=True)


def _classes(figures: Json) -> str:
    if not figures["group"]:
        return words.UNKNOWN
    parts = " ".join(filter(None, (figures["utilisation"], figures["loading"])))
    provisional = ", provisional" if figures.get("provisional") else ""
    return f"{figures['group']} ({parts}{provisional})" if parts else str(figures["group"])


def _count(key: str) -> Callable[[Json], str]:
    return lambda f: "" if key not in f else words.count(f[key])


_ROWS: dict[str, Callable[[Json], str]] = {
    "Time in motion": lambda f: words.hours(f["running_h"]),
    "  measured": lambda f: words.hours(f["measured_h"]),
    "  unobserved": lambda f: words.hours(f["unobserved_h"]),
    "  history": lambda f: words.hours(f["history_h"]),
    "Starts": _count("starts"),
    "Lifts": _count("lifts"),
    "Overloads": _count("overloads"),
    "Spectrum factor K'm": lambda f: words.factor(f["spectrum_factor"]),
    "Designed": lambda f: _classes(f["design"]),
    "Reached": _classes,
    "Projected": lambda f: _classes(f["projected"]) if can_forecast(f) else words.UNKNOWN,
    "Full-load hours used": lambda f: show_number(f["full_load_h_used"], digits=4),
    "Full-load hours left": lambda f: show_number(f["full_load_h_left"], digits=4),
}


def _peak(crane: Crane, name: str, figures: Json) -> str:
    if name not in crane.hoists:
        return ""
    return words.load(figures["peak_kg"], crane.hoists[name].rated_load.unit)


def print_report(site: Site, report: Json) -> None:
    for crane_id, crane in report["cranes"].items():
        mechanisms = crane["mechanisms"]
        say(f"\n{crane['name']} ({site.id}/{crane_id})", "bold")
        table = new_table("", *(f"{name} ({f['kind']})" for name, f in mechanisms.items()))
        for label, show in _ROWS.items():
            table.add_row(label, *map(show, mechanisms.values()))
        described = site.cranes[crane_id]
        table.add_row("Peak load", *(_peak(described, *each) for each in mechanisms.items()))
        console.print(table)
        say("")
        for name, figures in (mechanisms | crane["details"]).items():
            say(f"{name}: {figures['verdict']}", "bold")
            if "damage" in figures:
                damage = show_number(figures["damage"] * 100)
                say(f"  {figures['cycles']:,.0f} stress cycles counted, damage {damage} %")
            for note in figures["notes"]:
                say(f"  Note: {note}")
        if len(mechanisms) + len(crane["details"]) > 1:
            say(crane["life"]["verdict"])
        for name, alarm in crane["alarms"].items():
            say(f"{alarm['level'].upper()} {name}: {alarm['message']}", "red")
    for name, rig in report["rigs"].items():
        allowed = rig["lifts_allowed"]
        of = f" of the {allowed:,} of service class {rig['service_class']}" if allowed else ""
        say(f"\nRig {name}: {rig['lifts']:,} lift(s){of}, {rig['overloads']:,} overload(s)")


def print_log_summary(log: Json) -> None:
    first, last = (log[key][:19].replace("T", " ") for key in ("first", "last"))
    say(f"\n{log['rows']:,} rows, from {first} to {last} UTC.")
    if log["gaps"]:
        say(f"{log['gaps']:,} gap(s), {words.hours(log['gap_h'])} in all, counted as nothing.")
    for each in log["alarms"]:
        say(f"{each['crane']} {each['name']} went to {each['level']} {each['times']:,} time(s).")
    say("Saved to the ledger." if log["saved"] else "The ledger is untouched: --save adds this.")
