"""What is seen from one site, as a map."""
