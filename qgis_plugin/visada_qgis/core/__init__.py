"""What the panel and the algorithms share: the engine, its command lines and its results."""
