"""Sound change along a tree of languages (Bouchard-Côté, Liang, Griffiths and Klein 2007)."""
