"""The forest floor alone, without the soil's water and chemistry."""
