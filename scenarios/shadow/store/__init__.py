"""The SQLite file in which a shadow keeps all that it knows."""
