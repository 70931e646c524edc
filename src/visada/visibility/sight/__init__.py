"""How much of one target can be seen."""
