"""FunQL, the variable-free query language of GeoQuery."""

from latentnlp.semantic_parsing.funql._executor import FunQL
from latentnlp.semantic_parsing.funql._geobase import Entity

__all__ = ["Entity", "FunQL"]
