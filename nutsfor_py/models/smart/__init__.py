"""SMART, the one-layer annual model of soil acidification (Kros et al., 1996, Annex 2)."""
