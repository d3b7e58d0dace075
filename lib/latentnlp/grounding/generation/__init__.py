"""Text from records, one decision at a time (Angeli, Liang and Klein 2010)."""
