"""Turn results into scenes, and write scenes to files."""
