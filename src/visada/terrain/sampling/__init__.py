"""What analyses take of a surface: a window, a profile, radials, and the ground under a site."""
