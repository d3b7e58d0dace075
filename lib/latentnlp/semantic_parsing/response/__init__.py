"""Semantic parsing that learns from right-or-wrong feedback (Clarke et al. 2010)."""
