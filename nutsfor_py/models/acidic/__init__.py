"""ACIDIC (Kareinen et al., 1998, Acta Forestalia Fennica 262). Equation numbers here are that paper's."""
