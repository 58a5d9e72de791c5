"""Arithmetic with proved bounds: intervals, fixed-point polynomials, the precision loop and decimal output."""
