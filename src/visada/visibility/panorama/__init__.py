"""The view from a site: its skyline, its picture, and the targets in it."""
