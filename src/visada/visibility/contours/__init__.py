"""Range contours by azimuth."""
