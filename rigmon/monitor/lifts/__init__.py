"""Finding and recording lifts, and watching the empty hook between them."""
