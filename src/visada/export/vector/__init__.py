"""Features, and the vector formats of GIS."""
