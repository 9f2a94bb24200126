"""Measure the error of the exact method against multiprecision, on seeded random designs.

It takes ten to fifteen minutes on two cores, most of it for the reference at 1,000 variables.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from recording import record, wants_record
from reference import worst_error

from boxlit import BoxDistribution, null

REGIONS = ["far lower tail", "centre", "upper tail", "far upper tail"]
Draw = Callable[[np.random.Generator, int], BoxDistribution]


def any_family(
    rng: np.random.Generator, family: int, p: int, spare: tuple[float, float]
) -> BoxDistribution:
    """A design from one of the seven families, with df above p - 1 by a log-uniform amount."""
    df = (
        p
        - 1
        + np.exp(rng.uniform(np.log(spare[0]), np.log(spare[1]), size=int(rng.integers(2, 6))))
    ).round(rng.integers(2))
    cut, means = int(rng.integers(1, max(p, 2))), bool(rng.integers(2))
    builders: list[Callable[[], BoxDistribution]] = [
        lambda: null.equal_covariances(df, p),
        lambda: null.equal_populations(df, p, given=cut * means * (p > 1)),
        lambda: null.wilks_lambda(p, int(rng.integers(1, 40)), df[0]),
        lambda: null.independence(df[0], [cut] + [1] * (p - cut)),
        lambda: null.sphericity(df[0], p),
        lambda: null.compound_symmetry(df[0], [cut, p - cut] if p > 2 else [2], means),
        lambda: null.block_symmetry(df[0], [p // 2] * 2 if p > 3 else [2], means),
    ]
    return builders[family % (7 if p > 1 else 3)]()


def variables(low: int, high: int, spare: tuple[float, float]) -> Draw:
    return lambda rng, i: any_family(
        rng, i, round(np.exp(rng.uniform(np.log(low), np.log(high)))), spare
    )


def many_groups(k: int) -> Draw:
    def draw(rng: np.random.Generator, i: int) -> BoxDistribution:
        p = 1 + i % 3
        return null.equal_covariances(p + rng.choice([0, 1, 4, 12, 50][i % 4 :][:2], size=k), p)

    return draw


# How many designs of each kind, and how to draw the i-th.
KINDS: dict[str, tuple[int, Draw]] = {
    "1 to 12 variables, barely enough rows": (70, variables(1, 12, (0.96, 10))),
    "1 to 12 variables, df up to 10⁹": (70, variables(1, 12, (10, 1e9))),
    "13 to 99 variables": (42, variables(13, 99, (0.96, 1e6))),
    "100 to 400 variables": (14, variables(100, 400, (0.96, 1e6))),
    "1,000 variables": (4, lambda rng, i: any_family(rng, 2 + i, 1000, (0.96, 1e6))),
    "200 groups": (12, many_groups(200)),
    "2,000 groups": (12, many_groups(2000)),
    "50,000 groups": (12, many_groups(50_000)),
}


def errors_for(kind: str, i: int) -> list[float]:
    """One design's error at a point in each region."""
    rng = np.random.default_rng([list(KINDS).index(kind), i])
    law = KINDS[kind][1](rng, i)
    points = [
        law.ppf(10 ** -rng.uniform(5, min(200, 8 * law.df))),
        law.isf(rng.uniform(0.1, 0.9)),
        law.isf(10 ** -rng.uniform(1, 12)),
        law.isf(1e-300) * rng.uniform(1, 10),
    ]
    return [worst_error(law, float(point)) for point in points]


def main() -> None:
    recording, figures = wants_record(__doc__), []
    with ProcessPoolExecutor() as pool:
        for kind, (n, _) in KINDS.items():
            errors = np.array(list(pool.map(errors_for, [kind] * n, range(n))))
            worst, median = (
                [float(f"{e:.1e}") for e in f(errors, axis=0)] for f in (np.max, np.median)
            )
            figures.append({"kind": kind, "designs": n, "worst": worst, "median": median})
            print(f"{kind:40} worst {worst}, median {median}", flush=True)
    if recording:
        record("accuracy", {"regions": REGIONS, "rows": figures})


if __name__ == "__main__":
    main()
