"""A cell's term."""
