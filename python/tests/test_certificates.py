"""The quick ways through a solve, each against the race's own judge or against the plain way."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from sklearn import linear_model
from sklearn.model_selection import KFold

import trustspa
from penalty import Penalty
from trustspa.sklearn import ElasticNetCV, GroupLasso, Lasso, LassoCV

GAP = 1e-8


def correlated(rows, columns, seed, correlation=0.9):
    random = np.random.default_rng(seed)
    a = random.standard_normal((rows, columns))
    for j in range(1, columns):
        a[:, j] = correlation * a[:, j - 1] + np.sqrt(1 - correlation**2) * a[:, j]
    return np.asfortranarray(a)


def measured(a, seed, vectors=()):
    random = np.random.default_rng([seed, 1])
    support = random.choice(a.shape[1], 12, replace=False)
    return a[:, support] @ random.standard_normal((12, *vectors)) + random.standard_normal((a.shape[0], *vectors))


def assert_certified(a, y, penalty, ratio, form=lambda a: a):
    tau = ratio * penalty.sizes(a.T @ y).max() / max(penalty.l1_ratio, 0.1)
    grouped = {"penalty": "group", "group_size": penalty.group_size} if penalty.group_size > 1 or y.ndim > 1 else {}
    settings = {"l1_ratio": penalty.l1_ratio, "positive": penalty.positive, **grouped}
    result = trustspa.solve(form(a), y, tau, method="working-set", tolerance=GAP, **settings)
    gap = penalty.relative_gap(a, y, result.estimate, tau)
    assert result.status == "converged" and gap <= GAP + 1e-12
    assert result.relative_gap == pytest.approx(gap, abs=1e-12)
    return result


PENALTIES = [
    Penalty(),
    Penalty(l1_ratio=0.3),
    Penalty(positive=True),
    Penalty(group_size=4),
    Penalty(group_size=5, l1_ratio=0.5),
    Penalty(group_size=2, positive=True),
]


@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
@pytest.mark.parametrize("shape", [(40, 300), (300, 3600), (2100, 100)])
@pytest.mark.parametrize("vectors", [(), (3,)])
def test_the_reported_gap_is_the_true_one(penalty, shape, vectors):
    a = correlated(*shape, seed=1)
    assert_certified(a, measured(a, 1, vectors), penalty, 0.02)


@pytest.mark.parametrize("penalty", PENALTIES[:3], ids=repr)
def test_a_path_that_reads_few_columns_at_each_tau_overlooks_none(penalty):
    a = correlated(300, 3600, seed=2, correlation=0.5)
    y = measured(a, 2)
    taus = abs(a.T @ y).max() / penalty.l1_ratio * np.geomspace(0.9, 0.05, 80)
    results = trustspa.path(a, y, taus, l1_ratio=penalty.l1_ratio, positive=penalty.positive, tolerance=GAP)
    for tau, result in zip(taus, results, strict=True):
        gap = penalty.relative_gap(a, y, result.estimate, tau)
        assert gap <= GAP + 1e-12 and result.relative_gap == pytest.approx(gap, abs=1e-12)
    assert np.median([result.products for result in results]) < 0.5


@pytest.mark.parametrize("penalty", PENALTIES[:3], ids=repr)
@pytest.mark.parametrize("ratio", [0.05, 0.002])
def test_short_sparse_columns_have_the_gap_that_is_reported(penalty, ratio):
    a = sparse.random(1200, 5000, 0.005, "csc", random_state=3)
    assert_certified(a, measured(a, 3), penalty, ratio)


def test_groups_under_a_ridge_aim_lower_until_they_stop_missing_the_gap():
    random = np.random.default_rng(7)
    a = random.standard_normal((100, 800)) + 1
    y = a[:, :20] @ random.standard_normal(20) + 0.1 * random.standard_normal(100)
    tau = 1e-3 * abs(a.T @ y).max()
    result = trustspa.solve(a, y, tau, penalty="group", group_size=8, l1_ratio=0.8, max_iterations=100)
    assert result.status == "converged"
    assert Penalty(group_size=8, l1_ratio=0.8).relative_gap(a, y, result.estimate, tau) <= 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_groups_of_powers_do_not_make_the_momentum_oscillate(seed):
    random = np.random.default_rng(seed)
    genes = random.standard_normal((60, 4)) @ random.standard_normal((4, 500)) + random.standard_normal((60, 500))
    a = np.stack([genes, genes**2, genes**3], axis=2).reshape(60, -1)
    a = (a - a.mean(axis=0)) / a.std(axis=0)
    assert_certified(a, measured(a, seed), Penalty(group_size=3), 0.02)


@pytest.mark.parametrize("penalty", PENALTIES, ids=repr)
@pytest.mark.parametrize("vectors", [(), (2,)])
def test_the_working_set_solves_on_an_operator(penalty, vectors):
    a = correlated(60, 200, seed=2)
    assert_certified(a, measured(a, 2, vectors), penalty, 0.02, aslinearoperator)


def test_it_writes_out_the_columns_of_an_ill_conditioned_operator():
    steps = np.tril(np.ones((300, 300)))
    y = measured(steps, 3)
    result = assert_certified(steps, y, Penalty(), 1e-3, aslinearoperator)
    by_fista = trustspa.solve(aslinearoperator(steps), y, result.tau, tolerance=GAP)
    assert result.products < by_fista.products / 3


def test_ridge_regression_on_an_operator_is_the_dense_solve():
    a = correlated(30, 50, seed=4)
    y = measured(a, 4)
    result = trustspa.solve(aslinearoperator(a), y, 2.0, method="working-set", l1_ratio=0, tolerance=1e-13)
    assert result.estimate == pytest.approx(np.linalg.solve(a.T @ a + 2 * np.eye(50), a.T @ y), abs=1e-5)


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("shape", [(20, 30), (600, 1800)])
@pytest.mark.parametrize("form", [np.asfortranarray, sparse.csc_array])
def test_no_way_in_overlooks_a_value_that_is_not_finite(value, shape, form):
    a = correlated(*shape, seed=5)
    # Against a zero of y, and in a column that no solve would choose.
    y = np.r_[0, measured(a, 5)[1:]]
    a[:, 7] *= 1e-9
    a[0, 7] = value
    a = form(a)
    for settings in [{}, {"intercept": True}, {"standardize": True}, {"l1_ratio": 0.5}, {"positive": True}]:
        with pytest.raises(ValueError, match="not finite"):
            trustspa.solve(a, y, 1e9, **settings)
    for settings in [{"method": "mcp"}, {"method": "fista"}, {"penalty": "group", "group_size": 2}]:
        with pytest.raises(ValueError, match="not finite"):
            trustspa.path(a, y, [1e9, 1.0], **settings)
    for model in [Lasso(), Lasso(fit_intercept=False), GroupLasso(2), LassoCV(), LassoCV(fit_intercept=False)]:
        with pytest.raises(ValueError, match="Input X contains (NaN|infinity)"):
            model.fit(a, y)


def test_compressed_columns_in_disorder_mean_what_scipy_takes_them_to_mean():
    y = np.array([1.0, -2.0, 3.0])
    for data, indices in [([1, 2, 3, 4], [0, 2, 1, 2]), ([1, 2, 3, 4], [2, 0, 1, 1]), ([0, 2, 3, 4], [0, 2, 0, 1])]:
        parts = np.array(data, float), np.array(indices, np.int32), np.array([0, 2, 2, 4], np.int32)
        a = sparse.csc_array(parts, shape=(3, 3))
        expected = trustspa.solve(a.toarray(), y, 0.1, intercept=True).estimate
        assert trustspa.solve(a, y, 0.1, intercept=True).estimate == pytest.approx(expected, abs=1e-6)
    for row in [3, -1]:
        a.indices[3] = row
        with pytest.raises(ValueError):
            trustspa.solve(a, y, 0.1)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("noise", [1.0, 1e-7])
def test_folds_that_share_their_products_have_scikit_learns_errors(intercept, noise):
    random = np.random.default_rng(6)
    # The indicators of a category add up to the intercept.
    a = np.c_[correlated(3000, 20, seed=6) + 5, np.eye(3)[random.integers(3, size=3000)]]
    y = a[:, 2] - 2 * a[:, 9] + a[:, 21] + noise * random.standard_normal(3000)
    settings = {"l1_ratio": 0.9, "alphas": 8, "eps": 1e-4, "fit_intercept": intercept, "tol": 1e-12}
    theirs = linear_model.ElasticNetCV(max_iter=10**6, **settings).fit(a, y)
    assert ElasticNetCV(**settings).fit(a, y).mse_path_ == pytest.approx(theirs.mse_path_, rel=1e-4)


@pytest.mark.parametrize("settings", [{}, {"positive": True}, {"fit_intercept": False}, {"l1_ratio": [0.05, 1, 0.3]}])
@pytest.mark.parametrize("mean", [0, 3, 1e4])
@pytest.mark.parametrize("tolerance", [1e-4, 1e-10])
def test_the_last_fit_of_a_validation_on_tall_data_has_the_gap_that_it_claims(settings, mean, tolerance):
    has_intercept = settings.get("fit_intercept", True)
    a = correlated(3001, 40, 11) + (mean if has_intercept else min(mean, 3))
    y = measured(a, 11) + 7
    model = ElasticNetCV(cv=KFold(4, shuffle=True, random_state=0), alphas=20, tol=tolerance, **settings).fit(a, y)
    means = model.mse_path_.mean(axis=-1)
    assert model.alpha_ == model.alphas_.flat[means.argmin()]

    offset, level = (a.mean(axis=0), y.mean()) if has_intercept else (np.zeros(40), 0)
    penalty, tau = Penalty(l1_ratio=model.l1_ratio_, positive=model.positive), model.alpha_ * len(y)
    gap = penalty.relative_gap(a - offset, y - level, model.coef_, tau)
    assert gap <= tolerance
    assert model.intercept_ == pytest.approx(level - offset @ model.coef_, abs=1e-8)
    ratio, f = model.l1_ratio_, model.coef_
    size = ratio * abs(f).sum() + 0.5 * (1 - ratio) * f @ f
    objective = 0.5 * np.mean((y - model.predict(a)) ** 2) + model.alpha_ * size
    assert model.dual_gap_ / objective == pytest.approx(gap, abs=1e-11)


def test_a_validation_that_chooses_no_penalty_ends_in_least_squares():
    a = correlated(3001, 40, 12)
    y = measured(a, 12)
    model = LassoCV(alphas=[1.0, 0.0]).fit(a, y)
    assert model.alpha_ == 0
    np.testing.assert_allclose(model.coef_, linear_model.LinearRegression().fit(a, y).coef_, atol=1e-9)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_rounding_in_the_products_of_a_long_column_cannot_hide_a_gap(seed):
    random = np.random.default_rng(seed)
    a = (random.random((3001, 30)) < 0.1) * np.geomspace(0.03, 30, 30)
    y = a @ (random.standard_normal(30) / a.std(axis=0)) + random.standard_normal(3001)
    model = LassoCV(alphas=[1e-3], tol=1e-11).fit(a, y)
    a, y = a.astype(np.longdouble), y.astype(np.longdouble)
    gap = Penalty().relative_gap(a - a.mean(axis=0), y - y.mean(), model.coef_, 1e-3 * len(y))
    objective = 0.5 * np.mean((y - model.predict(a)) ** 2) + 1e-3 * abs(model.coef_).sum()
    assert gap <= max(1e-11, 2 * model.dual_gap_ / objective)
