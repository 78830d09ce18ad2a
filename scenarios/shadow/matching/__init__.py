"""Matching what the machines did, and what people booked, to the work of the plan."""
