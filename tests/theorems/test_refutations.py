"""A finite tree rules out every net: docs/mathematics/refutations.md."""

from itertools import product

import numpy as np
import pytest

from nnld import Catalog, CheckError, DigitalNet, is_nnld
from nnld.search import refute
from nnld.verify import Refutation, net_quality, replay

CATALOG = Catalog()


def an_nnld_net_exists(m, d, rho):
    """Try all matrices of rho rows. Later rows may be zero, and any coordinate may be dropped."""
    first = np.eye(rho, m, dtype=int)  # after a change of basis
    every = (np.reshape(bits, (rho, m)) for bits in product((0, 1), repeat=rho * m))

    def is_good(matrices):
        return net_quality(matrices).rho >= rho and is_nnld(DigitalNet(matrices))

    def can_be_completed(matrices, others):
        if len(matrices) == d:
            return True
        fitting = [matrix for matrix in others if is_good([*matrices, matrix])]
        return any(can_be_completed([*matrices, c], fitting[i:]) for i, c in enumerate(fitting))

    return can_be_completed([first], every)


@pytest.mark.parametrize(("m", "d"), [(2, 3), (3, 5), pytest.param(4, 4, marks=pytest.mark.long)])
def test_no_net_has_the_strength_that_a_tree_refutes(m, d):
    """If a tree accounts for every candidate and is finite, no NNLD digital net has its rho."""
    tree = CATALOG.net(m, d).bound.refutation
    replay(tree)
    assert not an_nnld_net_exists(m, d, tree.rho)


def test_but_with_one_more_digit_the_tree_misses_candidates_and_a_net_exists():
    tree = CATALOG.net(2, 3).bound.refutation
    boxes = [[2 * side for side in box] for box in tree.boxes]
    with pytest.raises(CheckError):
        replay(Refutation(3, 3, tree.rho, False, boxes, tree.orders, tree.tree, tree.method))
    assert an_nnld_net_exists(3, 3, tree.rho)


@pytest.mark.long
@pytest.mark.parametrize(("m", "rho"), [(2, 2), (3, 2), (3, 3), (4, 2), (4, 3)])
@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_a_tree_by_the_lemma_exists_just_when_no_net_does(m, d, rho):
    """The same theorem, for the trees that the search makes. Their kernels take long to compile."""
    if an_nnld_net_exists(m, d, rho):
        with pytest.raises(CheckError, match="nothing to refute"):
            refute(m, d, rho)
    else:
        replay(refute(m, d, rho))
