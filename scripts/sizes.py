"""Measure how often the exact and the bootstrap tests reject true hypotheses on non-normal data.

It takes a minute or two on two cores.
"""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np
from recording import record, wants_record

import boxlit

DATA_SETS, RESAMPLES, GROUPS = 4000, 199, 3
Shape = tuple[int, ...]

SHAPES: dict[str, Callable[[np.random.Generator, Shape], Any]] = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "t₅": lambda rng, shape: (
        rng.normal(size=shape) / np.sqrt(rng.chisquare(5, (*shape[:-1], 1)) / 5)
    ),
    "skewed": lambda rng, shape: rng.exponential(size=shape),
}
CASES = list(product([(1, 10), (1, 50), (4, 15), (4, 50)], SHAPES))


def rejection_rates(case: int) -> dict[str, Any]:
    """The share of data sets on which each test rejects at 5%."""
    (p, n), shape = CASES[case]
    rng, test = np.random.default_rng(case), boxlit.bartlett if p == 1 else boxlit.box_m
    pvalues = []
    with warnings.catch_warnings(action="ignore"):  # a few resamples of small groups are singular
        for _ in range(DATA_SETS):
            groups = SHAPES[shape](rng, (GROUPS, n, p)).squeeze()
            resampled = test(*groups, method="bootstrap", n_resamples=RESAMPLES, rng=rng)
            pvalues.append(
                [test(*groups).pvalue, resampled.pvalue, boxlit.mardia_kurtosis(*groups).pvalue]
            )
    exact, bootstrap, mardia = np.mean(np.array(pvalues) <= 0.05, axis=0).tolist()
    return {"p": p, "n": n, "data": shape, "exact": exact, "bootstrap": bootstrap, "mardia": mardia}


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
