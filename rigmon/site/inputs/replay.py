"""`[replay]`: how to read logs."""

from typing import Annotated

from rigmon.site.parsing.fields import Duration, Text, choice
from rigmon.site.parsing.section import Section


class Replay(Section):
    time_column: Text | None = None
    date_order: Annotated[str, choice("dmy", "mdy", "ymd")] | None = None
    decimal: Annotated[str, choice(".", ",")] | None = None
    max_gap: Duration | None = None
