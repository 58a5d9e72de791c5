"""Reading users' tables and writing reports."""
