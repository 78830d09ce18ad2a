"""How long machines last and how long repairs take, learned from what has happened."""
