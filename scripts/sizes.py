"""Measure how often the exact and the bootstrap tests reject true hypotheses on non-normal data.

It takes a minute or two on two cores.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from recording import record, wants_record

import boxlit
from boxlit.theory.moments import Floats

LEVEL = 0.05
DATA_SETS = 4000  # a rate near 5% then has a standard error of 0.0034
RESAMPLES = 199  # LEVEL * (RESAMPLES + 1) is whole, so a bootstrap p-value can equal the level
GROUPS = 3
DESIGNS = [(1, 10), (1, 50), (4, 15), (4, 50)]  # the variables p, and the rows n of each group

Shape = tuple[int, ...]


def normal(rng: np.random.Generator, shape: Shape) -> Floats:
    """Independent standard normal variables."""
    return rng.normal(size=shape)


def heavy_tailed(rng: np.random.Generator, shape: Shape) -> Floats:
    """Multivariate t on 5 degrees of freedom: a row's variables share one random scale."""
    df = 5
    one_per_row = (*shape[:-1], 1)
    return rng.normal(size=shape) / np.sqrt(rng.chisquare(df, size=one_per_row) / df)


def skewed(rng: np.random.Generator, shape: Shape) -> Floats:
    """Independent exponential variables."""
    return rng.exponential(size=shape)


POPULATIONS: dict[str, Callable[[np.random.Generator, Shape], Floats]] = {
    "normal": normal,
    "t₅": heavy_tailed,
    "skewed": skewed,
}
CASES = list(product(DESIGNS, POPULATIONS))


def rejection_rates(case: int) -> dict[str, str | float]:
    """The share of data sets on which each test rejects. The case's number is also its seed."""
    (p, n), population = CASES[case]
    draw = POPULATIONS[population]
    rng = np.random.default_rng(case)
    test = boxlit.bartlett if p == 1 else boxlit.box_m
    pvalues = []
    with warnings.catch_warnings(action="ignore"):  # a few resamples of small groups are singular
        for _ in range(DATA_SETS):
            groups = draw(rng, (GROUPS, n, p)).squeeze()
            resampled = test(*groups, method="bootstrap", n_resamples=RESAMPLES, rng=rng)
            pvalues.append(
                [test(*groups).pvalue, resampled.pvalue, boxlit.mardia_kurtosis(*groups).pvalue]
            )
    exact, bootstrap, mardia = np.mean(np.array(pvalues) <= LEVEL, axis=0).tolist()
    return {
        "p": p,
        "n": n,
        "data": population,
        "exact": exact,
        "bootstrap": bootstrap,
        "mardia": mardia,
    }


def main() -> None:
    recording = wants_record(__doc__)
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(rejection_rates, range(len(CASES))))
    print(*rows, sep="\n")
    if recording:
        record(
            "sizes",
            {"data_sets": DATA_SETS, "resamples": RESAMPLES, "groups": GROUPS, "rows": rows},
        )


if __name__ == "__main__":
    main()
