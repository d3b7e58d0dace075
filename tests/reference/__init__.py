"""Slow, obvious twins of the compiled code."""
