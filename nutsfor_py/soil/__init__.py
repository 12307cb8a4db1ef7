"""Science that no model owns: chemistry, water, heat and organic matter."""
