"""Simulated annealing over queues, ways and priorities: what `auto` runs on a real shop."""
