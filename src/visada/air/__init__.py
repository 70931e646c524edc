"""Refractivity, and rays through it."""
