"""The `Output data` folder: what its tables hold, how its files are laid out, and how they are written and read."""
