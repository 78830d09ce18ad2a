"""Questions about the plant: what if, how many people, and by when."""
