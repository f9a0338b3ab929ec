"""The checks of a lifting accessory."""
