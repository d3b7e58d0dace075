"""Classic methods for learning hidden linguistic structure from weak supervision."""

__all__ = ["__version__"]

__version__ = "0.1.0"
