"""Counters, watches, ropes and tasks: what tells a planner that work is due."""
