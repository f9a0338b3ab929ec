"""The design, the parts and the alarm settings of a hoist or a travel."""
