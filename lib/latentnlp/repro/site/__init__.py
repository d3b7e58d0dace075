"""A static site made from the notebooks and the results."""
