"""Slow methods that share nothing with the engines, and so check them."""
