"""What the tests show."""
