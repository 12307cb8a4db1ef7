"""Making a NutsFor site from other data."""
