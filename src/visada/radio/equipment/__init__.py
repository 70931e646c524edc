"""Antennas, budgets and presets."""
