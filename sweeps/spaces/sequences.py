"""Seeded points in the open unit cube, each computed from its index alone, so that any worker can make any part."""

import numpy as np

SOBOL_BITS = 32


def sobol_generators(dimensions: int, count: int, seed: int) -> np.ndarray:
    """SciPy's scrambled sequence in closed form: its first point, then the direction number of each bit of the index.

    SciPy only steps forward, one point at a time. Points 2^k − 1 and 2^k differ by exactly direction number k.
    """
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, bits=SOBOL_BITS, rng=np.random.default_rng(seed))

    def point(index: int) -> np.ndarray:
        if index > engine.num_generated:
            engine.fast_forward(index - engine.num_generated)
        return np.ldexp(engine.random(1)[0], SOBOL_BITS).astype(np.uint32)

    indices = sorted({0} | {2**bit - back for bit in range((count - 1).bit_length()) for back in (0, 1)})
    points = {index: point(index) for index in indices}
    return np.array([points[0], *(points[2**bit] ^ points[2**bit - 1] for bit in range((count - 1).bit_length()))])


def sobol(generators: np.ndarray, index: np.ndarray) -> np.ndarray:
    """One coordinate of the Sobol points at `index`, from its column of `sobol_generators`."""
    gray = index ^ (index >> 1)
    bits = np.full(index.shape, generators[0])
    for low in range(1, len(generators), 11):
        table = np.zeros(1, np.uint32)  # every combination of 11 direction numbers, to look up at once
        for direction in generators[low : low + 11]:
            table = np.concatenate([table, table ^ direction])
        bits ^= table[(gray >> (low - 1)) & (len(table) - 1)]
    return (bits + 0.5) / 2**SOBOL_BITS


def latin_hypercube(count: int, seed: int, column: int, index: np.ndarray) -> np.ndarray:
    """One coordinate of a Latin hypercube: each of `count` strata holds one point, at a random place."""
    keys = np.random.SeedSequence([seed, column]).generate_state(5, np.uint64)
    start = index.astype(np.uint64)
    stratum = _shuffle(start, count, keys[1:])
    outside = np.flatnonzero(stratum >= count)
    while outside.size:  # walking on along a cycle restricts a permutation to the first `count` numbers
        stratum[outside] = _shuffle(stratum[outside], count, keys[1:])
        outside = outside[stratum[outside] >= count]
    return (stratum + ((_mix(start + keys[0]) >> np.uint64(44)) + 0.5) / 2**20) / count


def _shuffle(numbers: np.ndarray, count: int, keys: np.ndarray) -> np.ndarray:
    """A Feistel permutation of the numbers below the next power of two."""
    bits = max(2, (count - 1).bit_length())
    high, low = bits // 2, bits - bits // 2
    left, right = numbers >> np.uint64(low), numbers & np.uint64(2**low - 1)
    for key in keys:
        left, right = right, left ^ (_mix(right + key) & np.uint64(2**high - 1))
        high, low = low, high
    return (left << np.uint64(low)) | right


def _mix(numbers: np.ndarray) -> np.ndarray:
    """The finaliser of SplitMix64 (Steele, Lea and Flood)."""
    numbers = (numbers ^ (numbers >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    numbers = (numbers ^ (numbers >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return numbers ^ (numbers >> np.uint64(31))
