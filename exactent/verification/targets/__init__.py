"""What can be verified: the suites, and the tables of results."""
