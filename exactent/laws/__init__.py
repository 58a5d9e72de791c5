"""Exact probability vectors, the named families and sample sizes."""
