"""Each format of file as a `Grid` of text cells.

- `detection` tells the formats apart by their content, and is the entry point.
- `delimited` reads CSV, TSV and columns separated by spaces, and `blocks` the body of a long one, through pyarrow.
- `plain_lists` reads lists of tokens or of words with their counts, and `printed` tables that were printed for people.
- `json_text` reads JSON, and `biom` the BIOM tables that are written in it.
- `arrays` reads NumPy's .npy and Parquet.
- `workbooks/` reads spreadsheets.
"""
