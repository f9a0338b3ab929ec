from pathlib import Path
from typing import Annotated

import typer

from rigmon.cli.common import AsJson, SitePath, load_cranes, print_json


def replay(
    site_path: SitePath,
    log_paths: Annotated[list[Path], typer.Argument(metavar="LOG...", help="In any order.")],
    as_json: AsJson = False,
    save: Annotated[bool, typer.Option("--save", help="Add the result to the ledger.")] = False,
) -> None:
    """Run logs through the monitor."""
    from rich.console import Console
    from rich.progress import Progress

    from rigmon.cli.tables import print_log_summary, print_report
    from rigmon.replay import replay as replay_logs
    from rigmon.sources.logs import Logs

    site = load_cranes(site_path)
    logs = Logs(site, log_paths)
    names = log_paths[0].name + (f" and {len(log_paths) - 1} more" if log_paths[1:] else "")
    errors = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as progress:
        bar = progress.add_task("Replaying", total=logs.total_bytes)
        replayed = replay_logs(
            site,
            logs,
            names if save else None,
            lambda: progress.update(bar, completed=logs.read_bytes),
        )
    if as_json:
        print_json(replayed.to_json())
    else:
        print_report(site, replayed.report)
        print_log_summary(replayed.log)
    for line in (*replayed.log.notes, *logs.problem_lines()):
        errors.print(f"Note: {line}")
