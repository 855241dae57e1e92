"""Results on disk: as tables for other programs, and saved whole to be loaded again."""
