"""One crane, over its life."""

from dashboards.source import queries as q
from dashboards.source.panels import (
    Column,
    annotation,
    bars,
    dashboard,
    graph,
    steps,
    table,
    target,
    transform,
    words,
)

_MECHANISM = q.quoted("mechanism")
# Totals are sent once a minute, so a shorter interval would be mostly gaps.
_INTERVAL = "2m"
_NO_DATE = words({}, unknown="no forecast")
_VERDICT = Column("verdict", "Verdict", q.PROSE)
_USED = Column("life_ratio", "Life used", q.RATIO | q.TINTED)
_GROUPS = [
    Column("design_group", "Designed"),
    Column("group", "Reached"),
    Column("projected_group", "Projected"),
    Column("projected_provisional", "Provisional", q.YES_OR_NO),
]

_LEAST_LIFE = q.reported(
    "What ends this crane's life first",
    "Of its mechanisms and its steelwork details.",
    "life",
    "crane",
    Column("kind", "Kind"),
    Column("id", "Name"),
    _USED,
    Column("due", "Due", _NO_DATE),
    _VERDICT,
)
_TASKS = q.reported(
    "Inspections and services",
    "Each is due at the first of its intervals. A forecast date rests on the rate of use so far.",
    "task",
    "task",
    Column("ratio", "Interval used", q.RATIO | q.TINTED),
    Column("due", "Due", _NO_DATE),
    Column("is_forecast", "Forecast", q.YES_OR_NO),
    _VERDICT,
)
_ROPES = q.reported(
    "Ropes",
    "Bends at rated tension, by rigmon's own rule. The whole rope must still be examined.",
    "rope",
    "rope",
    Column("worst_bends", "Worst section", {"decimals": 0}),
    _USED,
    _VERDICT,
)
_COUNTERS = q.reported(
    "Counters",
    "The rises of each switch since its record began.",
    "counter",
    "counter",
    Column("count", "Count", {"decimals": 0}),
)
_WATCHES = q.reported(
    "Watches",
    "How often each value has passed a threshold. An active one is among the alarms.",
    "watch",
    "watch",
    Column("exceedances", "Times past a threshold", {"decimals": 0}),
)
# With no record there is no working group, and so no knowing that nothing fails.
_FAILING = '"rerating_n" + 0 * "life_ratio" AS "failing", "rerating"'
_RERATING = table(
    "Rerating",
    "The checks that fail at the group in which a mechanism works, and what to do.",
    [q.newest("duty", _FAILING, _MECHANISM)],
    [
        Column("mechanism", "Mechanism"),
        Column("failing", "Failing checks", steps("text", (1, "red")) | q.TINTED),
        Column("rerating", "What to do", q.PROSE | {"noValue": "-", "mappings": []}),
        Column("Time", "Reported", q.AGE),
    ],
)
_CLASSES = q.reported(
    "Design against measured and projected class",
    "Projected is at the end of the design life, at the rate measured so far.",
    "duty",
    "mechanism",
    *_GROUPS,
    Column("design_loading", "Designed L"),
    Column("loading", "Measured L"),
    Column("spectrum_factor", "K'm", {"decimals": 3}),
    Column("design_utilisation", "Designed T"),
    Column("utilisation", "Reached T"),
    Column("projected_utilisation", "Projected T"),
)
_LIFE = q.reported(
    "Life left",
    "In full-load hours. It is negative once the overhaul is overdue.",
    "duty",
    "mechanism",
    _USED,
    Column("full_load_h_left", "Left", q.HOURS),
    Column("running_h", "Running", q.HOURS),
    Column("unobserved_h", "Unobserved", q.HOURS),
    Column("overhaul_due", "Overhaul due", _NO_DATE),
    _VERDICT,
)
_DETAILS = q.reported(
    "Steelwork details",
    "Damage of 100 % is the end of a detail's fatigue life. A crane may have none that is watched.",
    "detail",
    "detail",
    Column("damage", "Damage", q.RATIO | q.TINTED | {"decimals": 3}),
    Column("cycles", "Cycles", {"decimals": 0}),
    *_GROUPS,
    Column("inspection_due", "Inspection due", _NO_DATE),
    _VERDICT,
)

_BANDS = ", ".join(f'"histogram_{top:03}_h" AS "{top} %"' for top in range(5, 151, 5))
_SPECTRUM = bars(
    "Load spectrum: hours in motion",
    "By share of the maximum load, up to each figure. All that was measured, with no history.",
    target(q.newest("duty", f'{_BANDS}, "histogram_over_h" AS "over"', _MECHANISM)),
    q.HOURS | {"decimals": 2},
    transform("transpose", firstFieldName="Load"),
)
_LIFTS = bars(
    "Load spectrum: lifts",
    "The lifts in the time range, by per cent of rated load up to each figure.",
    target(f'SELECT count("id") AS "lifts" FROM "lift" WHERE {q.IN_RANGE} GROUP BY "band"'),
    {"decimals": 0},
)
_SPECTRUM_FACTOR = graph(
    "K'm against the L bands",
    "The lines are the tops of L1 (0.50), L2 (0.63), L3 (0.80) and L4 (1.00). History is included.",
    target(q.over_time("duty", 'max("spectrum_factor")', _MECHANISM), "$tag_mechanism"),
    {"decimals": 2, "min": 0}
    | steps("transparent", (0.5, "blue"), (0.63, "yellow"), (0.8, "orange"), (1, "red")),
    interval=_INTERVAL,
)
_DAMAGE = graph(
    "Fatigue damage",
    "Of each steelwork detail. History is included.",
    target(q.over_time("detail", 'max("damage")', '"detail"'), "$tag_detail"),
    q.RATIO,
    interval=_INTERVAL,
)

_OVERLOAD_COLUMNS = [
    Column("mechanism", "Mechanism"),
    Column("level_n", "Level", q.LEVEL | q.FILLED),
    Column("peak_kg", "Peak", q.KG),
    Column("ratio", "Of the limit", q.RATIO),
    Column("governing", "Worst part"),
    Column("duration_s", "Lasted", {"unit": "s", "decimals": 1}),
]
_OVERLOAD_FIELDS = q.quoted(*(each.field for each in _OVERLOAD_COLUMNS))
_OVERLOADS = table(
    "Overloads",
    "The latest 1,000 in the time range. An unknown peak was past the indicator's range.",
    [f'SELECT {_OVERLOAD_FIELDS} FROM "overload" WHERE {q.IN_RANGE} ORDER BY time DESC LIMIT 1000'],
    [Column("Time", "Ended"), *_OVERLOAD_COLUMNS],
    empty="None on record in this time range.",
)
_TOTALS = table(
    "Lifts and overloads in all",
    "From the site's own ledger, so they hold what this database may have missed.",
    [q.newest("duty", q.quoted("lifts", "overloads", "peak_kg"), _MECHANISM, q.HOISTS)],
    [
        Column("mechanism", "Hoist"),
        Column("lifts", "Lifts"),
        Column("overloads", "Overloads"),
        Column("peak_kg", "Peak", q.KG),
        Column("Time", "Reported", q.AGE),
    ],
)

PLANNER = dashboard(
    "planner",
    span="30d",
    refresh="1m",
    variables=q.site_and_crane(),
    annotations=[
        annotation(name, colour, "why", f'"event" WHERE {q.IN_RANGE} AND "type" = \'{type}\'')
        for name, colour, type in [
            ("Overhauls", "blue", "overhaul"),
            ("Rope changes", "orange", "rope_change"),
        ]
    ],
    rows=[
        (4, [_LEAST_LIFE]),
        (5, [_TASKS]),
        (6, [_RERATING]),
        (5, [_CLASSES]),
        (6, [_LIFE]),
        (5, [_DETAILS]),
        (8, [_SPECTRUM, _LIFTS]),
        (8, [_SPECTRUM_FACTOR, _DAMAGE]),
        (4, [_TOTALS]),
        (9, [_OVERLOADS]),
        (4, [_ROPES]),
        (5, [_COUNTERS, _WATCHES]),
    ],
)
