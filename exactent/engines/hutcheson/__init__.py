"""Hutcheson's sums."""
