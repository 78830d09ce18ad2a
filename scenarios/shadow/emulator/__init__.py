"""The twin standing in for the plant, and speaking through boards."""
