"""SMART as users run it: on a parameter set, or on the plots of the critical loads."""
