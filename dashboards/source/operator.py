"""One crane, now."""

from dashboards.source import queries as q
from dashboards.source.panels import (
    Column,
    annotation,
    dashboard,
    graph,
    override,
    sort_down,
    stat,
    table,
    target,
    words,
)

_MECHANISM, _PART = q.quoted("mechanism"), q.quoted("mechanism", "part")
_FRESH = "From the last 10 s, whatever the time range."
_PEAKS = "The highest in each interval. A gap is a time with no reading."

_STATE = stat(
    "State",
    f"The crane's worst alarm. {_FRESH}",
    target(q.newest("live", '"level_n"', '"crane"', q.WHOLE_CRANE, q.NOW)),
    q.LEVEL,
    "/^level_n$/",
    colorMode="background",
    textMode="value",
)
_HEARD = target(q.newest("live", "", '"crane"', q.WHOLE_CRANE, q.NOT_AHEAD))
_AGE = stat("Age of the data", "Of the newest live message.", _HEARD, q.AGE, "/^Time$/")
_HEARD_AT = stat(
    "Last heard",
    "If this stops moving, so has the screen or the crane's service.",
    _HEARD,
    {"unit": "dateTimeAsIso"},
    "/^Time$/",
)
_DELAY = stat(
    "Delay",
    "Of the newest message on its way here. Past 10 s either way, check the site's clock.",
    target(q.newest("live", '"delay_s"', '"crane"', q.WHOLE_CRANE)),
    {"unit": "s", "decimals": 1},
    "/^delay_s$/",
)
_LOAD = stat(
    "Load and limit now",
    f"The limit is that of the weakest part. {_FRESH}",
    target(
        q.newest("live", '"load_kg" AS "load", "limit_kg" AS "limit"', _MECHANISM, q.HOISTS, q.NOW),
        "$tag_mechanism $col",
    ),
    q.KG | words({}),
    "/ (load|limit)$/",
    textMode="value_and_name",
)
_PARTS = stat(
    "Line, lugs and other parts now",
    f"Demand over capacity, at its peak in the last message. {_FRESH}",
    target(
        q.newest("part", '"peak_ratio" AS "peak"', _PART, q.NOW), "$tag_mechanism.$tag_part $col"
    ),
    q.RATIO | words({}),
    "/ peak$/",
    textMode="value_and_name",
)
_HOIST_COLUMNS = [
    Column("governing", "Limited by"),
    Column("rig", "Rig", words({}, unknown="none")),
    Column("chart", "Load chart", words({}, unknown="none, or not known")),
    Column("radius_m", "Radius, m"),
    Column("reach_m", "May go out to, m"),
    Column("over_range", "Past the indicator's range", q.YES_OR_NO),
    Column("proof_test", "Proof test", q.YES_OR_NO),
]
_HOIST_FIELDS = q.quoted(*(each.field for each in _HOIST_COLUMNS))
_GOVERNING = table(
    "What governs now",
    _FRESH,
    [q.newest("live", _HOIST_FIELDS, _MECHANISM, q.HOISTS, q.NOW)],
    [Column("mechanism", "Hoist"), *_HOIST_COLUMNS],
)
_ALARMS = table(
    "Standing alarms, as last heard",
    "Worst first, however long each has stood.",
    [q.standing_alarms()],
    q.ALARM_COLUMNS,
    sort_down("level_n"),
    empty=q.NO_ALARMS,
)

_PEAK_AND_LIMIT = 'max("peak_kg") AS "load", min("limit_kg") AS "limit"'
_LOAD_GRAPH = graph(
    "Load against the limit",
    f"{_PEAKS} The limit is the lowest in each interval.",
    target(q.over_time("live", _PEAK_AND_LIMIT, _MECHANISM, q.HOISTS), "$tag_mechanism $col"),
    q.KG,
    overrides=[override(".* limit", {"color": {"mode": "fixed", "fixedColor": "red"}})],
)
_RATIO_GRAPH = graph(
    "Line, lugs and other parts",
    f"Demand over capacity. {_PEAKS}",
    target(q.over_time("part", 'max("peak_ratio")', _PART), "$tag_mechanism.$tag_part"),
    q.RATIO,
)
_SPEED_GRAPHS = [
    graph(
        title,
        f"In either direction. {_PEAKS}",
        target(q.over_time("live", f'max("{field}")', _MECHANISM, q.TRAVELS), "$tag_mechanism"),
        {"unit": unit},
    )
    for title, field, unit in [
        ("Wheel speed", "peak_speed_rpm", "rotrpm"),
        ("Travel speed", "peak_speed_m_s", "velocityms"),
    ]
]

OPERATOR = dashboard(
    "operator",
    span="15m",
    refresh="5s",
    variables=q.site_and_crane(),
    annotations=[
        annotation("Alarms", "red", "message", f'"alarm" WHERE {q.IN_RANGE} AND "level_n" > 1')
    ],
    rows=[
        (3, [_STATE, _AGE, _HEARD_AT, _DELAY]),
        (5, [_LOAD, _PARTS]),
        (4, [_GOVERNING]),
        (6, [_ALARMS]),
        (9, [_LOAD_GRAPH, _RATIO_GRAPH]),
        (7, _SPEED_GRAPHS),
    ],
)
