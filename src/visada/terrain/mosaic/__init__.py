"""Any set of tiles as one surface."""
