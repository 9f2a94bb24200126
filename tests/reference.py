"""The distribution of M in multiprecision, by a method that shares nothing with the package's.

The moments are typed in as Box gives them. The inversion is the Fourier series on a vertical
line, summed by Euler's binomial averaging, as described by Abate and Whitt.

The test of a given covariance matrix has nothing below the line. With X = df / 2, its moments are

    E[W^h] = (e / X)^(p X h) (1 + h)^(-p X (1 + h)) prod_j Gamma(X (1 + h) - j/2) / Gamma(X - j/2),

which is Box's product times e^(B h) (1 + h)^(-B (1 + h)), where B = p X is the sum of w x.
"""

from typing import Any

import mpmath as mp

DAMPING = 60  # the series' aliasing error is about exp(-DAMPING)
AVERAGED = 40
ROUNDING = 1e-13  # a sum of w x this small beside its parts is meant to be zero

Terms = list[tuple[Any, Any, int]]


def gamma_product(terms: Terms, s: Any) -> Any:
    """Box's (70) at h = 2s, before it is divided by its value at 0."""
    gammas: dict[tuple[Any, Any], Any] = {}
    product = mp.mpf(1)
    for x, xi, w in terms:  # in falling order of xi, so most gammas follow from an earlier one
        a = x * (1 + 2 * s) + xi
        gammas[x, xi] = gammas[x, xi + 1] / a if (x, xi + 1) in gammas else mp.gamma(a)
        product *= gammas[x, xi] ** w
    return product


def unmatched_total(terms: Terms) -> Any:
    """B: the sum of w x, or 0 if the two sides of the line match but for rounding."""
    total = mp.fsum(w * x for x, _, w in terms)
    return total if abs(total) > ROUNDING * mp.fsum(abs(w) * x for x, _, w in terms) else 0


def unmatched_factor(unmatched: Any, s: Any) -> Any:
    """e^(B h) (1 + h)^(-B (1 + h)) at h = 2s."""
    h = 2 * s
    return mp.exp(unmatched * h) * (1 + h) ** (-unmatched * (1 + h))


def balanced(terms: Terms) -> Terms:
    """The terms with their largest x moved by its rounding error, so that sum(w x) is exactly 0."""
    top, excess = terms[0][0], mp.fsum(w * x for x, _, w in terms)
    shift = excess and excess / sum(w for x, _, w in terms if x == top)
    return [(x - shift * (x == top), xi, w) for x, xi, w in terms]


def tilt(terms: Terms, unmatched: Any, m: Any) -> Any:
    """The s for which M, weighted by exp(-sM), has mean m. Only a rough value is needed."""
    pole = max(-(x + xi) / x / 2 for x, xi, w in terms if w > 0)
    low, high = mp.mpf(-80), mp.mpf(80)
    for _ in range(26):
        middle = (low + high) / 2
        z = 1 + 2 * (pole + mp.exp(middle))
        mean = 2 * mp.fsum(w * x * (mp.log(x) - mp.digamma(x * z + xi)) for x, xi, w in terms)
        if unmatched:  # otherwise z may be negative
            mean += 2 * unmatched * mp.log(z)
        low, high = (middle, high) if mean > m else (low, middle)
    return pole + mp.exp(high)


def euler_sum(series: list[Any]) -> Any:
    """The binomial average of the last partial sums of an alternating series."""
    head = len(series) - AVERAGED
    partial_sums = [mp.fsum(series[: head + j]) for j in range(AVERAGED + 1)]
    return (
        mp.fdot((mp.binomial(AVERAGED, j), total) for j, total in enumerate(partial_sums))
        / 2**AVERAGED
    )


def reference_logs(law: Any, point: float) -> tuple[float, float, float]:
    """logsf, logcdf and logpdf, good to about 17 digits."""
    with mp.workdps(70):
        columns = zip(
            law.terms.x.tolist(), law.terms.xi.tolist(), law.terms.w.tolist(), strict=True
        )
        terms = sorted(((mp.mpf(x), mp.mpf(xi), int(w)) for x, xi, w in columns), reverse=True)
        unmatched = unmatched_total(terms)
        if not unmatched:
            terms = balanced(terms)
        m, at_zero = mp.mpf(point), gamma_product(terms, 0)
        powers = 2 * mp.fsum(w * x * mp.log(x) for x, _, w in terms)
        centre = tilt(terms, unmatched, m)
        line, upper = centre + DAMPING / (2 * m), centre < 0
        tail: list[Any] = []
        density: list[Any] = []
        previous = None
        while True:
            for k in range(len(tail), len(tail) + max(AVERAGED, len(tail) // 4)):
                s = mp.mpc(line, k * mp.pi / m)
                transform = gamma_product(terms, s) / at_zero * mp.exp(-powers * s)
                if unmatched:
                    transform *= unmatched_factor(unmatched, s)
                weight = (-1) ** k * mp.exp(line * m) / m / (1 if k else 2)
                tail.append(weight * ((1 - transform if upper else transform) / s).real)
                density.append(weight * transform.real)
            sums = euler_sum(tail), euler_sum(density)
            if previous and all(
                abs(a - b) < 1e-17 * a for a, b in zip(sums, previous, strict=True)
            ):
                break
            previous = sums
        small, large = float(mp.log(sums[0])), float(mp.log1p(-sums[0]))
        return (small if upper else large), (large if upper else small), float(mp.log(sums[1]))


def worst_error(law: Any, point: float) -> float:
    """The package's largest error at a point, over the three logarithms."""
    ours = law.logsf(point), law.logcdf(point), law.logpdf(point)
    pairs = zip(ours, reference_logs(law, point), strict=True)
    return float(max(abs(got - want) / max(1, abs(want)) for got, want in pairs))
