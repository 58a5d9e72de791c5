"""Checks other implementations against certified values."""
