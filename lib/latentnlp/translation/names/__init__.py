"""Finding the counterparts of names in another script."""
