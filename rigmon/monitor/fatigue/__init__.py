"""The stress and the fatigue damage of a detail: one watched point in the steelwork."""
