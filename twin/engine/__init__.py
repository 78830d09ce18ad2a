"""The rules of the shop, compiled: fast enough to sit inside a search."""
