"""A dictionary from two unrelated texts (Haghighi, Liang, Berg-Kirkpatrick and Klein 2008)."""
