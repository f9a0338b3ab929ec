"""Printing for people."""

from rich import box
from rich.console import Console
from rich.table import Table

# Names and messages are users' text, so nothing in them is read as markup.
console = Console(markup=False, highlight=False, emoji=False)


def new_table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def say(line: str, style: str | None = None) -> None:
    console.print(line, style=style, soft_wrap=True)
