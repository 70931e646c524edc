"""Contours of field strength from a station's power and height, as regulators draw them."""
