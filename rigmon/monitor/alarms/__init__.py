"""Alarms: their levels, acknowledging and shelving, and the alarms on signals and checks."""
