"""Tests of equal entropy."""
