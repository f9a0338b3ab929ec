"""A lug and a beam, as tables of a site file."""

_STEEL = {"yield_strength": "355 MPa", "ultimate_strength": "490 MPa"}


def _millimetres(**sizes):
    return {key: f"{size} mm" for key, size in sizes.items()}


LUG = {
    "share": 0.5,
    **_millimetres(thickness=20, hole=30, pin=28, side=35, end=40, height=60),
    **_STEEL,
    "weld": _millimetres(size=10, length=100)
    | {"yield_strength": "420 MPa", "ultimate_strength": "500 MPa"},
}
_BEAM_LUG = {
    **_millimetres(thickness=60, hole=55, pin=52, side=80, end=80, height=100),
    "weld": _millimetres(size=12, length=900) | {"ultimate_strength": "490 MPa"},
}
BEAM = {
    **_STEEL,
    "section": _millimetres(depth=500, flange_width=300, flange_thickness=28, web_thickness=14.5),
    "top_lugs": "1.5 m",
    "top": _BEAM_LUG,
    "bottom": _BEAM_LUG,
    "lifts": {"a": {"holes": ["0 m", "3 m"]}},
}
