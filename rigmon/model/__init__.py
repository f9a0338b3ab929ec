"""The typed values that leave the monitor: events, sums, saved states and reports."""
