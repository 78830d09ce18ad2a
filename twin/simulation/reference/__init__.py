"""The shop as a SimPy model: the rules written to be read, and the compiled engine's check."""
