"""Find the rasters of a DEM, describe them, download them and read their cells."""
