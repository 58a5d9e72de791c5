"""What is not computed from a term."""
