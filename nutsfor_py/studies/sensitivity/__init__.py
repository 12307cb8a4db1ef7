"""Which parameters matter, and how much."""
