"""One transmitter's map."""
