"""Which words of a text speak of which record (Liang, Jordan and Klein 2009)."""
