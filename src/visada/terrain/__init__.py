"""DEM sources, mosaics and profiles."""
