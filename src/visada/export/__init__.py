"""Writers of scenes. They know no analysis."""
