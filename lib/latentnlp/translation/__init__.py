"""Word alignment and translation."""

from latentnlp.translation._model1 import ibm_model1

__all__ = ["ibm_model1"]
