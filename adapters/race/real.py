"""Real data, read from the packages that hold it. docs/performance.md credits each source."""

import csv
import os
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
from sklearn.datasets import load_digits
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.preprocessing import PolynomialFeatures

from request import Matrix, Vector

FORTUNES = Path(os.environ.get("FORTUNES", "/usr/share/games/fortunes"))


class Unavailable(Exception):
    """The package with the data is not installed."""


def standardised(table: Matrix, target: Vector) -> tuple[Matrix, Vector]:
    """Centres both, drops the constant columns, and gives the others unit variance."""
    varying = table[:, table.std(axis=0) > 0]
    return np.asfortranarray((varying - varying.mean(axis=0)) / varying.std(axis=0)), target - target.mean(axis=0)


def islp_file(name: str) -> Path:
    return Path(str(distribution("ISLP").locate_file(f"ISLP/data/{name}")))


def islp_table(name: str) -> Matrix:
    """The cells below the header, as text."""
    with islp_file(name).open(newline="") as file:
        return np.array(list(csv.reader(file))[1:])


def khan() -> tuple[Matrix, Vector]:
    """The number of a tumour's class, from its genes."""
    return standardised(islp_table("Khan_xtrain.csv").astype(float), islp_table("Khan_ytrain.csv")[:, 0].astype(float))


def khan_with_powers() -> tuple[Matrix, Vector]:
    """An additive model: each gene is a group of three columns, its first three powers."""
    genes, target = khan()
    return standardised(np.stack([genes, genes**2, genes**3], axis=2).reshape(len(genes), -1), target)


def nci60() -> tuple[Matrix, Vector]:
    """The first gene, from the others."""
    genes = np.load(islp_file("NCI60data.npy"))
    return standardised(genes[:, 1:], genes[:, 0])


def caravan() -> tuple[Matrix, Vector]:
    """Whether a customer bought the insurance."""
    table = islp_table("Caravan.csv")
    return standardised(table[:, :-1].astype(float), (table[:, -1] == "Yes").astype(float))


def digits() -> tuple[Matrix, Vector]:
    """The digit, from its pixels and the products of their pairs."""
    pixels, digit = load_digits(return_X_y=True)
    return standardised(PolynomialFeatures(2, include_bias=False).fit_transform(pixels), digit.astype(float))


def digits_by_class() -> tuple[Matrix, Vector]:
    """The same columns, and an indicator for each digit."""
    a, digit = digits()
    indicators = digit[:, np.newaxis] == np.unique(digit)
    return a, np.asfortranarray(indicators - indicators.mean(axis=0))


def fortunes() -> tuple[Matrix, Vector]:
    """Whether a saying is filed under computers, as ±1, from its words and pairs of words."""
    files = sorted(index.with_suffix("") for index in FORTUNES.glob("*.dat"))
    if not any(file.name == "computers" for file in files):
        raise Unavailable(f"{FORTUNES} lacks Debian's package `fortunes`; install it, or name its folder in FORTUNES")
    sayings, is_about_computers = [], []
    for file in files:
        own = [saying for saying in file.read_text("utf-8", "replace").split("\n%\n") if saying.strip()]
        sayings += own
        is_about_computers += [file.name == "computers"] * len(own)
    frequencies = TfidfVectorizer(ngram_range=(1, 2)).fit_transform(sayings).tocsc()
    return frequencies, np.where(is_about_computers, 1.0, -1.0)
