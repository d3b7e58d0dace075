"""Linking the names in a text to the pages that they mean."""
