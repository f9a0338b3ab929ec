"""The checks of a hoist or a travel, to BS 2573-2."""
