"""From sentences to formulas."""
