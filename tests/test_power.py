"""Power and sample size, against the noncentral F and against samples of real rows."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import boxlit
from boxlit import Summary, plots, power, sample_size

SIGMA = np.array([[1, 0.3, 0.1, 0], [0.3, 1.5, 0.2, 0], [0.1, 0.2, 1, 0.3], [0, 0, 0.3, 0.8]])
MEANS = np.array([[0.7, 0, 0, 0.2], [0, 0, 0, 0], [0, 0.4, 0, 0]])
SIZES = [9, 12, 15]
UNEQUAL = Summary.from_statistics(SIZES, means=MEANS, covariances=[2 * SIGMA, SIGMA, SIGMA])
TWO = Summary.from_statistics([10, 20], means=MEANS[:2], covariances=[SIGMA] * 2)


def by_noncentral_f(sizes, alpha=0.05):
    n, difference = sum(sizes), MEANS[0] - MEANS[1]
    noncentrality = np.prod(sizes) / n * difference @ np.linalg.solve(SIGMA, difference)
    return stats.ncf(4, n - 5, noncentrality).sf(stats.f(4, n - 5).isf(alpha))


@pytest.mark.parametrize("criterion", ["wilks", "pillai", "hotelling_lawley", "largest_root"])
@pytest.mark.parametrize("test", [boxlit.manova, boxlit.manova_table])
def test_two_groups_by_the_noncentral_f(test, criterion):
    found = power(test, TWO, test=criterion, alpha=0.1, rng=0)
    assert found.standard_error <= 0.004
    assert abs(found.power - by_noncentral_f([10, 20], alpha=0.1)) < 3 * found.standard_error


def test_a_term_of_a_two_way_table_by_the_noncentral_f():
    cells = [(a, b) for a in "xy" for b in "uv"]
    truth = Summary.from_statistics(
        [8] * 4, means=[0, 0, 0, 1.5], covariances=[1] * 4, labels=cells
    )
    found = power(boxlit.manova_table, truth, groups=["a", "b"], term="b:a", rng=1)
    exact = stats.ncf(1, 28, 1.5**2 * 8 / 4).sf(stats.f(1, 28).isf(0.05))
    assert abs(found.power - exact) < 3 * found.standard_error


def test_the_uncorrected_repeated_f_by_the_noncentral_f():
    truth = Summary.from_statistics(3, means=[0, 1, 2, 2, 3], covariances=np.eye(5) + 1)
    found = power(boxlit.repeated_anova, truth, using="pvalue", rng=2)
    exact = stats.ncf(4, 8, 3 * 5 * np.var([0, 1, 2, 2, 3])).sf(stats.f(4, 8).isf(0.05))
    assert abs(found.power - exact) < 3 * found.standard_error


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("box_m", {}),
        ("box_m", {"method": "chi2", "covariates": 0}),
        ("bartlett", {"columns": 0}),
        ("equal_populations", {"given": 1}),
        ("independence", {"blocks": [2, 2]}),
        ("sphericity", {}),
        ("repeated_sphericity", {}),
        ("compound_symmetry", {"means": True}),
        ("block_symmetry", {"blocks": [2, 2]}),
        ("given_covariance", {"sigma": np.eye(4)}),
        ("manova", {"test": "pillai", "covariates": 3}),
        ("manova_table", {"covariates": 3}),
        ("repeated_anova", {}),
    ],
)
def test_power_is_the_rate_of_rejection_on_real_rows(name, options):
    rng, test = np.random.default_rng(3), getattr(boxlit, name)
    groups = zip(SIZES, MEANS, UNEQUAL.covariances, strict=True)
    rows = np.hstack([rng.multivariate_normal(mean, s, (4000, n)) for n, mean, s in groups])
    found = test(rows, groups=np.repeat(range(3), SIZES), **options)
    if name == "manova_table":
        pvalues, options = found["groups"].pvalue, options | {"term": "group"}
    elif name == "repeated_anova":
        pvalues, options = found["groups:measure"].pvalue_gg, {"term": "group:measure"}
    else:
        pvalues = found.pvalue
    assert abs(power(test, UNEQUAL, rng=4, **options).power - np.mean(pvalues < 0.05)) < 0.025


def test_a_regression_with_a_random_predictor():
    covariances = [[0, 0, 0], [0, 1, 0.5], [0, 0.5, 1]]
    truth = Summary.from_statistics(20, means=[1, 0, 0], covariances=covariances)
    slope = power(boxlit.linear_hypothesis, truth, design=[0, 1], contrast=[0, 1], rng=0)
    assert_allclose(slope.power, power(boxlit.independence, truth, columns=[1, 2], rng=0).power)
    assert 0.5 < slope.power < 0.8


@pytest.mark.parametrize("n", [6, 10**9])
def test_a_true_hypothesis_has_power_alpha(n):
    truth = Summary.from_statistics([n] * 3, covariances=[SIGMA] * 3)
    assert abs(power(boxlit.box_m, truth, rng=5).power - 0.05) < 0.005


def test_sample_size_is_the_least_that_will_do():
    found = sample_size(boxlit.manova, TWO, power=0.9, rng=6)
    needed = next(n for n in range(3, 200) if by_noncentral_f([n, 2 * n]) >= 0.9)
    assert abs(found.sizes[0] - needed) <= 1 and found.sizes[1] == 2 * found.sizes[0]
    assert found.power >= 0.9
    assert found.to_dict() == sample_size(boxlit.manova, TWO, power=0.9, rng=6).to_dict()
    assert str(pickle.loads(pickle.dumps(found))) == str(found)
    json.dumps(found.to_dict())


def test_a_huge_effect_needs_only_the_rows_that_the_test_does():
    truth = Summary.from_statistics([5, 5], means=1e4 * MEANS[:2], covariances=[SIGMA] * 2)
    assert sample_size(boxlit.manova, truth, rng=0).sizes == (3, 3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sample_size(boxlit.box_m, TWO), "satisfies the hypothesis"),
        (lambda: sample_size(boxlit.manova, TWO, power=80), "between 0 and 1"),
        (lambda: sample_size(boxlit.manova, TWO, power=0.01), "more than alpha"),
        (lambda: sample_size(boxlit.manova, TWO, columns="z"), "no column"),
        (lambda: power(boxlit.manova, MEANS), "Summary"),
        (lambda: power("manova", TWO), "function"),
        (lambda: power(boxlit.manova, TWO, alpha=5), "between 0 and 1"),
        (lambda: power(boxlit.manova, TWO, n_simulations=0), "n_simulations"),
        (lambda: power(boxlit.manova, TWO, method="bootstrap"), "bootstrap"),
        (lambda: power(boxlit.manova, TWO, method="best"), "unknown method"),
        (lambda: power(boxlit.manova, TWO, term="group"), "term="),
        (lambda: power(boxlit.repeated_anova, TWO), "choose a term"),
        (lambda: power(boxlit.repeated_anova, TWO, term="time"), "no term"),
        (lambda: power(boxlit.mardia_kurtosis, TWO), "no power"),
        (
            lambda: power(boxlit.manova, Summary.from_statistics([5, 5], covariances=[1, 1])),
            "means",
        ),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_the_curve_shows_the_power():
    line = plots.power_curve(boxlit.manova, TWO, rng=0, n_simulations=4000).lines[0]
    exact = [by_noncentral_f([n, 2 * n]) for n in line.get_xdata()]
    assert_allclose(line.get_ydata(), exact, atol=0.025)
    assert exact[0] < 0.3 and exact[-1] > 0.95
