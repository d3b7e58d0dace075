"""Rules over structures, and learning from them."""

__all__ = []
