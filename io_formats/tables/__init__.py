"""Users' own tables: weather, plots and measurements."""
