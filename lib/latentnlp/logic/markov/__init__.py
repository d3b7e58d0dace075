"""Markov logic networks."""
