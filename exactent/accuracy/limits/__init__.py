"""The n from which an approximation holds."""
