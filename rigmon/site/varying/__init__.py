"""Ratings that vary: load charts, zones, and limits over several hooks."""
