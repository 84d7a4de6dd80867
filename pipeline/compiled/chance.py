"""Random numbers for kernels: Park and Miller's generator, whose products stay far below 2**63."""

from pipeline.compiled.decorators import hot_step
from pipeline.model import Integers

_MULTIPLIER, _MODULUS = 48_271, 2**31 - 1


@hot_step
def random_below(state: Integers, at: int, limit: int) -> int:
    """In [0, limit). `state[at]` is the seed, which lies between 1 and the modulus."""
    state[at] = state[at] * _MULTIPLIER % _MODULUS
    return int(state[at] % limit)


@hot_step
def random_share(state: Integers, at: int) -> float:
    """In (0, 1)."""
    return random_below(state, at, _MODULUS) / _MODULUS
