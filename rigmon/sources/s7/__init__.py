"""Siemens S7 controllers, read through python-snap7."""
