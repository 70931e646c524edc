"""Each analysis for many sites."""
