"""Example studies of the example site."""
