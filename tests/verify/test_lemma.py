"""The first-row lemma as a theorem, and both kernels against its plain statement."""

import random
from itertools import chain, permutations, product

import numpy as np
import pytest

from nnld import verify as v
from nnld.catalogs import Catalog
from nnld.search.nets.target import Target
from nnld.search.nets.tree import Node, Tree


def mask_rank(rows):
    basis = []
    for row in rows:
        for known in basis:
            row = min(row, row ^ known)
        basis += [row] * (row > 0)
    return len(basis)


def can_live(rows, rho):
    """The strength and the lemma, by their definitions."""
    for prefix in product(*(range(len(known) + 1) for known in rows)):
        parts = [known[:p] for known, p in zip(rows, prefix, strict=True)]
        if mask_rank(chain(*parts)) < sum(prefix):
            if sum(prefix) <= rho:
                return False
            continue
        for i, p in enumerate(prefix):
            rest = [*chain(*parts[:i], *parts[i + 1 :]), *rows[i][: p - 1], *rows[i][p:]]
            if p and mask_rank([*rest, rows[i][p - 1]]) == mask_rank(rest):
                return False
    return True


def by_definition(net, claim, j):
    def with_row(row):
        return [[*known, row] if k == j else known for k, known in enumerate(net.rows)]

    rows = range(min(2**net.rank + 1, 2**claim.m))
    return {row for row in rows if can_live(with_row(row), claim.rho)}


@pytest.mark.parametrize("size", [(5, 2, 4), (6, 3, 4), (5, 3, 3), (5, 4, 2), (4, 5, 2)], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_the_checker_lists_exactly_the_rows_that_keep_the_lemma(size, seed):
    # Matrices in any order, and rows past rho, so that relations come to lie behind others.
    claim, rng = v.Claim(*size, False), random.Random(seed)
    net = v.PartialNet(claim.d, 64)
    for _ in range(claim.m + 5):
        j = rng.randrange(claim.d)
        rows = net.candidates(claim, j)
        assert rows == by_definition(net, claim, j)
        if rows - {0}:
            net.add(j, rng.choice(sorted(rows - {0})))


@pytest.mark.parametrize(
    "size", [(7, 3, 4), (10, 3, 7), (9, 4, 4), (9, 6, 3), (17, 4, 11)], ids=str
)
def test_the_search_and_the_checker_list_the_same_rows(size):
    tree, rng = Tree(Target(*size, False, is_inherited=True)), random.Random(0)
    for _ in range(10):
        node = tree.root
        while isinstance(node, Node) and len(node.path) < min(size[0] + 9, size[1] * size[2] - 1):
            branch = tree.branch(node)
            listed = tree.partial_net(node).candidates(tree.target.claim, branch.coordinate)
            assert sorted(branch.rows) == sorted(listed)
            node = tree.child(node, branch, rng.choice(branch.rows)) if branch.rows else None


@pytest.mark.parametrize(("m", "d"), [(8, 3), (12, 3), (11, 4), (9, 5), (10, 6), (6, 8)])
def test_no_row_of_a_net_that_exists_is_struck_out(m, d):
    record, rng = Catalog().net(m, d), random.Random(m)
    claim, masks = v.Claim(m, d, record.rho, False), record.net.matrices @ (1 << np.arange(m))
    for _ in range(5):
        net, basis = v.PartialNet(d, 64), []
        for level, order in enumerate(rng.choices([*permutations(range(d))], k=record.rho)):
            for j in order:
                rest, row = int(masks[j, level]), 0
                for vector, name in basis:
                    rest, row = (rest ^ vector, row ^ name) if rest ^ vector < rest else (rest, row)
                if rest:
                    basis.append((rest, row ^ (1 << net.rank)))
                    row = 1 << net.rank
                assert row in net.candidates(claim, j)
                net.add(j, row)
