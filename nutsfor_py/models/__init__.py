"""The models of the papers, and the parameter sets that they share."""
