"""Calibration. Private."""
