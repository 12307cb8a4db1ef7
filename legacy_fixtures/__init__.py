"""Example sites, parameter sets and studies of our own, with their frozen results."""
