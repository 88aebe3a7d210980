"""The race's use of settings that were found on another machine."""

import math

import numpy as np
import pytest

import with_scikit_learn
from request import Request
from tuning import tightened

OPTIONS = {"selection": "cyclic"}


def by_scikit_learn(request, tolerance, **options):
    return with_scikit_learn.solve(request.a, request.y, request.alphas, tolerance, **options)


@pytest.mark.parametrize(("given", "is_kept"), [(2.5, False), (10.5, True)])
def test_known_settings_are_tightened_only_if_they_miss_the_gap(given, is_kept):
    random = np.random.default_rng(0)
    a, y = np.asfortranarray(random.standard_normal((30, 60))), random.standard_normal(30)
    request = Request(a, y, np.array([0.05 * np.abs(a.T @ y).max()]), 1e-6)

    best = tightened(by_scikit_learn, request, OPTIONS, given, math.inf)

    assert (best.exponent == given) == is_kept
    assert best.options == OPTIONS
    assert request.excess(by_scikit_learn(request, best.tolerance, **OPTIONS)) <= 1
    if not is_kept:
        assert request.excess(by_scikit_learn(request, 2 * best.tolerance, **OPTIONS)) > 1
