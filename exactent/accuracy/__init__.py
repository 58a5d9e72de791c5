"""How accurate approximations and other implementations are, measured against certified values."""
