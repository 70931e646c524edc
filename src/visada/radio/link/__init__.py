"""One radio link."""
