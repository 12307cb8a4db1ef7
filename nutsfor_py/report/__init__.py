"""Self-contained pages of figures and tables: the parts of any page, and the report on a run."""
