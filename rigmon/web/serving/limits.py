"""Limits on clients, so that they cannot slow down the monitoring of the cranes."""

MOST_BODY_BYTES = 4096
MOST_HEAD_BYTES = 16_384
MOST_CONNECTIONS = 300
MOST_STREAMS = 100
MOST_ROWS = 1000
# A client that neither finishes its request nor takes any of its reply for this long is dropped.
CLIENT_TIMEOUT_S = 10.0
