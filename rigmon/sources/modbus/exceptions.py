"""Messages for exception replies.

All codes except 7 are from Modbus Application Protocol 1.1b3, section 7.
"""

from rigmon.sources.modbus.plan import Request

BAD_ADDRESS, BAD_COUNT = 2, 3
# The request was good, and may be answered next time.
TEMPORARY = (5, 6, 10, 11)
_MEANINGS = {
    1: "it does not have this table, or is not yet set up",
    BAD_COUNT: "it does not take a read of this size: lower max_registers, or check type",
    4: "it has a fault of its own",
    5: "it is at work on a long command",
    6: "it is busy",
    7: "it declines the request",
    8: "its memory has a parity error",
    10: "the gateway has no path to it, or is overloaded",
    11: "the gateway cannot reach it",
}
_FIRST_NUMBERS = {"coil": 1, "discrete": 10001, "input": 30001, "holding": 40001}


def refusal(unit: int, request: Request, code: int) -> str:
    meaning = _address_hint(request) if code == BAD_ADDRESS else _MEANINGS.get(code)
    return f"unit {unit} refused {request} with exception {code}: {meaning or 'see its manual'}"


def _address_hint(request: Request) -> str:
    table, start, first = request.table, request.start, _FIRST_NUMBERS[request.table]
    hint = "no such address; addresses count from 0, so"
    if first <= start < first + 9999:
        return f"{hint} a manual's {start} is {table} = {start - first}"
    if start >= 9999:
        # Five digits end at 49999, so these are numbered with six.
        return f"{hint} this is a manual's {first // 10000}{start + 1:05}"
    return f"{hint} this is a manual's {first + start}; a few devices want that number itself"
