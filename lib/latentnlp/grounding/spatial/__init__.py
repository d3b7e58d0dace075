"""Describing an object so that a listener will find it (Golland, Liang and Klein 2010)."""
