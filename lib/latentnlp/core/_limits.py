"""A bound on length, for models whose time or memory grows with its square or its cube."""

from latentnlp.core._errors import InputError


def check_length(what: str, length: int, most: int, unit: str = "words") -> None:
    if length > most:
        raise InputError(f"{what} has {length:,} {unit}; the most is {most:,}")
