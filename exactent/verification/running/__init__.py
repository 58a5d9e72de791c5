"""Runs other people's functions and programs."""
