"""Names the common mistakes that wrong values fit."""
