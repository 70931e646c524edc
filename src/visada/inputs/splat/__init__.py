"""SPLAT!'s files of sites and of parameters. Its patterns are read with the other antennas."""
