"""Radio propagation: links and coverage."""
