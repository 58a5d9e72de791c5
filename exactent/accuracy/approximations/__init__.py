"""What may be scored."""
