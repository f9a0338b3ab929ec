"""Loads and speeds against capacities, and the record of each overload."""
