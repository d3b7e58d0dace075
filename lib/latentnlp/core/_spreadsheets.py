"""Keeping text from being run as a formula when a spreadsheet opens it."""

import re

NUMBER = re.compile(r"[-+]?[0-9.]+(e[-+]?[0-9]+)?")
_RISKY = ("=", "+", "-", "@", "\t", "\r")


def guarded(text: str) -> str:
    return f"'{text}" if text.startswith(_RISKY) and not NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if guarded(text[1:]) == text else text
