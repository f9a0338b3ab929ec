"""Time in motion, starts and the loads that were moved (BS 2573-2, clause 4)."""
