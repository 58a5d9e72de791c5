"""The one formula language."""
