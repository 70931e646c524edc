"""ITU-R P.1812-8, one mechanism to a file."""
