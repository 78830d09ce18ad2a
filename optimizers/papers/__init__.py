"""The published methods, one to a module, each made to work on any plant."""
