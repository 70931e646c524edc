"""Cells: their colours, their resampling, and their formats."""
