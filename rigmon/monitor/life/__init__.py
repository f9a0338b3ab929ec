"""From the sums to classes, life used and forecasts."""
