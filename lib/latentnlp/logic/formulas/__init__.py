"""Formulas and boxes: their syntax, their truth and their proofs."""
