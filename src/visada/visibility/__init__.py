"""What can be seen: horizons, single targets, maps and contours."""
