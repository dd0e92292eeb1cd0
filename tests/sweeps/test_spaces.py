"""Design spaces, and how they are cut into blocks."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sweeps
from jaxbearing import CaseError
from sweeps import LogUniform, Normal, Range
from sweeps.spaces.space import axes_of, rounded
from sweeps.storage.blocks import Blocks


def values(space, index=None):
    (axis,) = axes_of(space)
    return axis.take(np.arange(axis.size) if index is None else np.asarray(index))


def test_sobol_points_are_scipys_in_any_order():
    expected = stats.qmc.Sobol(3, bits=32, rng=np.random.default_rng(7)).random(2**13)
    index = np.random.default_rng(0).permutation(2**13)
    found = values(sweeps.sobol(dict.fromkeys("abc", (0, 1)), 2**13, seed=7), index)
    np.testing.assert_allclose(np.column_stack(list(found.values())), expected[index], rtol=0, atol=2e-10)


@pytest.mark.parametrize("count", [1, 2, 3, 17, 1000, 4097])
def test_a_latin_hypercube_has_one_point_in_each_stratum(count):
    for column in values(sweeps.latin_hypercube(dict.fromkeys("abc", (0, 1)), count, seed=3)).values():
        assert sorted((column * count).astype(int)) == list(range(count))


@pytest.mark.parametrize("sampler", [sweeps.sobol, sweeps.latin_hypercube])
def test_samples_follow_their_distributions_independently(sampler):
    spreads = {"a": Normal(5, 2), "b": LogUniform(1, 100), "c": (-1, 3)}
    found = values(sampler(spreads, 4096))
    for name, law in {"a": stats.norm(5, 2), "b": stats.loguniform(1, 100), "c": stats.uniform(-1, 4)}.items():
        assert stats.kstest(found[name], law.cdf).statistic < 2 / 4096
    correlation = stats.spearmanr(np.column_stack([*found.values(), np.arange(4096)])).statistic
    assert np.abs(correlation - np.eye(4)).max() < 0.06
    assert np.array_equal(found["a"], values(sampler(spreads, 4096, seed=0))["a"])
    assert not np.array_equal(found["a"], values(sampler(spreads, 4096, seed=1))["a"])


def test_sampled_counts_are_whole_and_equally_likely():
    column = values(rounded(sweeps.sobol({"n": (4, 7)}, 256), ["n"]))["n"]
    assert np.bincount(column)[4:].tolist() == [64] * 4


def test_ranges_hit_the_numbers_that_people_mean():
    assert values(sweeps.grid({"x": Range(-0.3, 0.7, 11)}))["x"].tolist() == [n / 10 for n in range(-3, 8)]
    assert values(sweeps.grid({"x": Range(20e-6, 60e-6, 9)}))["x"].tolist() == [n / 1e6 for n in range(20, 61, 5)]
    assert values(sweeps.grid({"x": Range(1e-14, 1e-11, 4, "log")}))["x"].tolist() == [1e-14, 1e-13, 1e-12, 1e-11]
    np.testing.assert_allclose(values(sweeps.grid({"x": Range(1, 2e20, 7)}))["x"], np.linspace(1, 2e20, 7), rtol=1e-14)


def test_a_vast_space_is_counted_without_being_built():
    space = {"a": Range(0, 1, 10**12)} * sweeps.sobol({"b": (0, 1)}, 10**9) * sweeps.tolerances({"a": (-1, 1)}, 10**9)
    assert space.points == 10**30
    assert space.sizes == {"a": 10**12, "sample": 10**9, "trial": 10**9}


def test_parameters_that_move_together_share_a_dimension():
    assert sweeps.together({"a": [1, 2], "b": Range(0, 1, 2)}).sizes == {"a": 2}
    assert sweeps.together({"a": [1, 1], "b": [1, 2]}).sizes == {"a_index": 2}
    frame = pd.DataFrame({"a": [1.0, 2.0], "gas": ["air", "argon"]})
    assert values(sweeps.table(frame))["gas"].tolist() == ["air", "argon"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sweeps.grid({}), "not a design space"),
        (lambda: sweeps.grid({"a": []}), "not a list"),
        (lambda: sweeps.grid({"a": 3.0}), "not a list"),
        (lambda: sweeps.grid({"a": [[1, 2], [3]]}), "not a list"),
        (lambda: sweeps.grid({"a": [1, "2 mm"]}), "not a list"),
        (lambda: sweeps.grid({"a": [1, np.nan]}), "finite"),
        (lambda: sweeps.grid({"a": [1, 2, 1]}), "more than once"),
        (lambda: sweeps.grid({"a": Range(0, 1, 2.5)}), "whole number"),
        (lambda: sweeps.grid({"a": Range(0, 1, 1)}), "does not fit"),
        (lambda: sweeps.grid({"a": Range(0, 1, 5, "log")}), "log scale"),
        (lambda: sweeps.grid({"a": [1]}) * {"a": [2]}, "swept twice"),
        (lambda: sweeps.together({"a": [1, 2], "b": [1]}), "same number"),
        (lambda: sweeps.sobol({"a": (1, 0)}, 8), "lower end first"),
        (lambda: sweeps.sobol({"a": [1, 2, 3]}, 8), "not a distribution"),
        (lambda: sweeps.sobol({"a": (0, 1)}, 8, seed=-1), "seed"),
        (lambda: sweeps.tolerances({"a": Normal(0, 0)}, 8), "no width"),
        (lambda: sweeps.sobol({"a": (0, 1)}, 8) * sweeps.sobol({"b": (0, 1)}, 8), "dimension twice"),
    ],
)
def test_a_bad_space_is_refused(make, words):
    with pytest.raises(CaseError, match=words):
        make()


def test_blocks_tile_any_space_exactly_once():
    random = np.random.default_rng(0)
    for _ in range(200):
        shape = tuple(random.integers(1, 8, random.integers(1, 5)).tolist())
        order, most = tuple(random.permutation(len(shape)).tolist()), int(random.integers(1, 100))
        blocks, filled = Blocks.of_size(shape, order, most), np.zeros(shape, int)
        assert blocks == Blocks.of_size(shape, order, int(np.prod(blocks.chunks)))
        for block in range(len(blocks)):
            assert len(blocks.run(block)) <= most
            filled[blocks.region(block)] += blocks.shaped(block, np.array(blocks.run(block)) + 1)
        assert filled.transpose(order).ravel().tolist() == list(range(1, filled.size + 1))
