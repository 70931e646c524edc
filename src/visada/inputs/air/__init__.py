"""Soundings and tables of air."""
