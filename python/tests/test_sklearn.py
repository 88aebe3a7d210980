import pickle

import numpy as np
import pandas as pd
import pytest
import skglm
from scipy import sparse
from sklearn import config_context, linear_model
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV, GroupKFold, ShuffleSplit, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import trustspa.sklearn as ours

NAMES = ["ElasticNet", "ElasticNetCV", "Lasso", "LassoCV"]
RNG = np.random.default_rng(3)
X = RNG.standard_normal((60, 25)) * (RNG.random((60, 25)) < 0.4) * RNG.uniform(0.5, 3, 25)
Y = 5 + X[:, :4] @ [3, -2, 1, 1] + 0.5 * RNG.standard_normal(60)
WEIGHTS = RNG.integers(0, 4, 60) * 10.0
TIGHT = {"tol": 1e-13, "max_iter": 100_000}


def assert_alike(name, settings, *data, **options):
    """Every fitted attribute of scikit-learn's estimator is ours too, with its type and its value."""
    mine, theirs = (getattr(module, name)(**TIGHT, **settings).fit(*data, **options) for module in (ours, linear_model))
    fitted = {key for key in vars(theirs) if key.endswith("_")}
    assert fitted == {key for key in vars(mine) if key.endswith("_")}
    for key in fitted:
        assert np.shape(getattr(mine, key)) == np.shape(getattr(theirs, key)), key
        if key != "n_iter_":
            np.testing.assert_allclose(getattr(mine, key), getattr(theirs, key), rtol=1e-5, atol=1e-5, err_msg=key)


@pytest.mark.parametrize("name", ours.__all__)
@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_own_checks_pass(name):
    check_estimator(getattr(ours, name)())


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("weights", [None, WEIGHTS])
@pytest.mark.parametrize("settings", [{}, {"positive": True}, {"fit_intercept": False}])
@pytest.mark.filterwarnings("error")
def test_the_fit_is_scikit_learns(name, form, weights, settings):
    own = {"alphas": 12} if name.endswith("CV") else {"alpha": 0.1}
    assert_alike(name, settings | own, form(X), Y, sample_weight=weights)


@pytest.mark.parametrize(
    "cv",
    [
        3,
        ShuffleSplit(4, train_size=0.6, test_size=0.2, random_state=0),
        TimeSeriesSplit(2, test_size=10),
        [(RNG.integers(0, 50, 70), np.arange(45, 60)), (np.arange(60) % 3 > 0, np.arange(60) % 3 == 0)],
    ],
)
def test_any_splitter_gives_scikit_learns_errors(cv):
    assert_alike("ElasticNetCV", {"cv": cv, "l1_ratio": [0.3, 1], "alphas": 8, "n_jobs": 2}, X, Y)
    assert_alike("ElasticNetCV", {"cv": cv, "l1_ratio": [0.3, 1], "alphas": [0.01, 1, 0.1]}, X, Y)


@pytest.mark.parametrize("strongest", [0, 1500, 2999])
def test_the_grid_of_a_matrix_that_is_centred_in_parts_is_scikit_learns(strongest):
    random = np.random.default_rng(4)
    wide = np.asfortranarray(7 + random.standard_normal((100, 3000)))
    y = 3 * wide[:, strongest] + random.standard_normal(100)
    assert_alike("LassoCV", {"alphas": 3, "eps": 0.5, "cv": 2}, wide, y)


@pytest.mark.parametrize("shape", [(3001, 40), (700, 200), (150, 1000)])
@pytest.mark.parametrize("mean", [0, 3, 1e5])
@pytest.mark.parametrize("settings", [{"l1_ratio": 1}, {"l1_ratio": 0.5, "positive": True}])
def test_a_large_matrix_that_may_be_centred_without_a_copy_gets_scikit_learns_fit(shape, mean, settings):
    random = np.random.default_rng(5)
    correlated = random.standard_normal(shape) + random.standard_normal((shape[0], 1))
    large = np.asfortranarray(correlated + mean * random.uniform(-1, 1, shape[1]))
    y = 4 + correlated[:, :5] @ [3, -2, 1, 1, 2] + random.standard_normal(shape[0])
    before = large.copy()
    mine = ours.ElasticNet(alpha=0.05, **TIGHT, **settings).fit(large, y)
    assert np.array_equal(large, before)
    theirs = linear_model.ElasticNet(alpha=0.05, **TIGHT, **settings).fit(large, y)
    np.testing.assert_allclose(mine.coef_, theirs.coef_, atol=1e-5)
    np.testing.assert_allclose(mine.predict(large), theirs.predict(large), atol=1e-5)


@pytest.mark.parametrize("l1_ratios", [[0.2, 1, 0.6], [1, 0.2], [0.5]])
def test_tall_folds_that_share_their_products_choose_scikit_learns_l1_ratio(l1_ratios):
    random = np.random.default_rng(8)
    tall = random.standard_normal((1500, 30))
    y = 4 + tall[:, :3] @ [3, -2, 1] + 3 * random.standard_normal(1500)
    assert_alike("ElasticNetCV", {"l1_ratio": l1_ratios, "alphas": 12}, tall, y)


def test_a_large_matrix_with_a_constant_column_or_a_nan():
    large = np.asfortranarray(np.random.default_rng(6).standard_normal((700, 200)))
    y = 2 + large[:, 0]
    large[:, 7] = 0.1
    assert_alike("Lasso", {"alpha": 0.01}, large, y)
    large[:, 7] = large[:, 8]
    large[699, 199] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        ours.Lasso().fit(large, y)


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("rows", [100, 4000])
@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (np.inf, "infinity")])
def test_the_folds_notice_an_entry_that_is_not_finite(rows, intercept, value, word):
    a = np.random.default_rng(7).standard_normal((rows, 20))
    y = a[:, 0].copy()
    a[-1, -1] = value
    with pytest.raises(ValueError, match=word):
        ours.LassoCV(alphas=[1.0, 0.1], fit_intercept=intercept).fit(a, y)


def test_groups_reach_the_splitter():
    with config_context(enable_metadata_routing=True):
        assert_alike("LassoCV", {"cv": GroupKFold(3), "alphas": 8}, X, Y, groups=np.arange(60) // 7)


@pytest.mark.parametrize("y", [Y[:, None], np.c_[Y, -Y, X[:, 7]]])
def test_several_targets(y):
    assert_alike("Lasso", {"alpha": 0.1}, X, y)


def test_no_penalty_is_least_squares():
    for positive in (False, True):
        expected = linear_model.LinearRegression(positive=positive).fit(X, Y)
        assert ours.Lasso(0, positive=positive, tol=1e-12).fit(X, Y).coef_ == pytest.approx(expected.coef_, abs=1e-5)


def test_a_warm_start_is_used():
    model = ours.Lasso(0.001, warm_start=True, tol=1e-10).fit(X, Y)
    assert model.n_iter_ > model.fit(X, Y).n_iter_


@pytest.mark.parametrize("name", NAMES)
def test_names_pickles_and_convergence(name):
    frame = pd.DataFrame(np.asfortranarray(X), columns=[f"x{j}" for j in range(25)])
    model = getattr(ours, name)().fit(frame, pd.Series(Y))
    assert list(model.feature_names_in_) == list(frame.columns) and (frame.to_numpy() == X).all()
    assert (pickle.loads(pickle.dumps(model)).predict(frame) == model.predict(frame)).all()
    with pytest.raises(ValueError, match="feature names"):
        model.predict(frame[frame.columns[::-1]])

    hard = np.random.default_rng(0).standard_normal((60, 400)).cumsum(axis=1)
    with pytest.warns(ConvergenceWarning):
        getattr(ours, name)(max_iter=1, tol=1e-12, **{} if name.endswith("CV") else {"alpha": 1e-3}).fit(hard, Y)


def test_a_search_over_a_pipeline_chooses_as_with_scikit_learn():
    def search(module):
        pipeline = make_pipeline(StandardScaler(), module.Lasso(**TIGHT))
        return GridSearchCV(pipeline, {"lasso__alpha": [1e-3, 0.05, 1]}).fit(X, Y).cv_results_["mean_test_score"]

    assert search(ours) == pytest.approx(search(linear_model), abs=1e-6)


@pytest.mark.parametrize("settings", [{}, {"fit_intercept": False}])
def test_the_multi_task_fit_is_scikit_learns(settings):
    targets = np.column_stack([Y, X[:, 1] - 2 * X[:, 7], Y**2 / 30])
    assert_alike("MultiTaskLasso", settings | {"alpha": 0.2}, X, targets)
    dense, thin = (ours.MultiTaskLasso(0.2, **TIGHT).fit(form(X), targets) for form in (np.asarray, sparse.csr_array))
    np.testing.assert_allclose(dense.predict(X), thin.predict(X), atol=1e-5)


@pytest.mark.parametrize(
    "settings",
    [
        {"groups": 5},
        {"groups": [3, 2, 10, 10], "weights": np.array([1, 0, 20, 0.5]), "fit_intercept": False},
        {"groups": [list(range(start, 25, 4)) for start in range(4)], "positive": True},
    ],
)
def test_the_group_fit_is_skglms(settings):
    mine = ours.GroupLasso(alpha=0.3, **TIGHT, **settings).fit(X, Y)
    theirs = skglm.GroupLasso(alpha=0.3, tol=1e-12, max_iter=1000, **settings).fit(X, Y)
    assert 0 < np.count_nonzero(theirs.coef_) < 25
    np.testing.assert_allclose(mine.coef_, theirs.coef_, atol=1e-5)
    np.testing.assert_allclose(mine.predict(X), theirs.predict(X), atol=1e-5)
