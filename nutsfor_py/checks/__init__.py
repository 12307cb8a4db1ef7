"""Regression checks: one run against another, and a site against its own results."""
