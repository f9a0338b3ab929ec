"""Counters, watches and tasks: what tells a planner that work is due."""
