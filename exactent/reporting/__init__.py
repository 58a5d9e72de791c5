"""Results as text: rows in each format, the table result, whole files and the journal of a long run."""
