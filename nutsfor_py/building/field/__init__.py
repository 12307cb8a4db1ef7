"""A site from the tables that a scientist brings from the field: a soil pit, weather, deposition and a stand."""
