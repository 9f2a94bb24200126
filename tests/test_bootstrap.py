"""method="bootstrap"."""

import math
from itertools import product

import numpy as np
import pytest

import boxlit


def test_against_every_possible_resample():
    a, b = np.array([0.0, 1, 3]), np.array([10.0, 14, 23])
    pool = np.r_[a - a.mean(), b - b.mean()]
    drawn = np.array(list(product(pool, repeat=6))).reshape(-1, 2, 3)
    variances = np.where(np.ptp(drawn, axis=2) > 0, drawn.var(axis=2), 0)
    share = np.mean(variances.min(axis=1) <= variances.max(axis=1) * a.var() / b.var() * (1 + 1e-9))
    with pytest.warns(RuntimeWarning, match="too small to resample"):
        result = boxlit.bartlett(a, b, method="bootstrap", n_resamples=40_000, rng=0)
    assert abs(result.pvalue - share) < 3 * (share * (1 - share) / 40_000) ** 0.5


def test_it_is_seeded_free_of_units_and_never_zero(iris):
    rows, labels = iris.iloc[50:, 1:3].to_numpy(), iris.species[50:]
    options = {"groups": labels, "method": "bootstrap", "n_resamples": 499}
    first = boxlit.box_m(rows, rng=1, **options)
    assert first.method == "bootstrap" and first.log_pvalue == math.log(first.pvalue)
    assert (
        boxlit.box_m(rows * [1e200, 1e-200], rng=np.random.default_rng(1), **options).pvalue
        == first.pvalue
    )
    assert len({boxlit.box_m(rows, rng=seed, **options).pvalue for seed in range(4)}) > 1
    assert (
        boxlit.box_m(iris, groups="species", method="bootstrap", n_resamples=99, rng=0).pvalue
        == 0.01
    )


def test_progress_is_shown_when_asked_for_or_when_the_run_is_long(iris, capsys, monkeypatch):
    def shown(**options):
        boxlit.box_m(iris, groups="species", method="bootstrap", n_resamples=2000, rng=0, **options)
        return capsys.readouterr().err

    clock = "boxlit.criteria.inference.monotonic"
    monkeypatch.setattr(clock, lambda: 0)
    assert shown() == "" and shown(progress=True).endswith("2,000 of 2,000 resamples\n")
    monkeypatch.setattr(clock, iter(range(0, 1000, 3)).__next__)
    assert shown().count("\r") > 1 and shown(progress=False) == ""
