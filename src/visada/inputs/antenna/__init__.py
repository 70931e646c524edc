"""Antenna patterns, one format to a file."""
