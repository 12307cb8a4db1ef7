"""Studies in one file: scenarios, sensitivity and calibration."""
