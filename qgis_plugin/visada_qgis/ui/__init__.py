"""The panel and its map tool."""
