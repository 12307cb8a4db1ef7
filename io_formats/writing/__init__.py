"""Writing that loses nothing."""
