"""Plant in, schedule out."""
