"""Collapsed samplers, by token, by sentence and by type (Liang, Jordan and Klein 2010)."""
