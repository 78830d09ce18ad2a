"""A plant as tables: what they hold, and how they are read, checked and written."""
