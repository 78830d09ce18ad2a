"""The plant and what happens in it."""
