"""Park and Miller's generator, for shuffles in loops too tight to call NumPy's.

Compiled code in other files inlines it, so the arithmetic must never change.
"""

from latentnlp.kernels._jit import inlined

MODULUS = 2**31 - 1


@inlined
def following(state: int) -> int:
    """The next state. States run from 1 to `MODULUS` - 1."""
    return state * 48271 % MODULUS
