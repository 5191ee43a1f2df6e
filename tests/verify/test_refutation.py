import ast
from pathlib import Path

import pytest
from msgspec.structs import replace

from nnld.catalogs import Catalog
from nnld.pointsets import CheckError
from nnld.verify import replay
from nnld.verify.proofs import refutation


@pytest.fixture(scope="module", params=[(6, 3, False), (7, 4, True)], ids=["any", "nonsingular"])
def proof(request):
    m, d, nonsingular = request.param
    return Catalog().net(m, d, nonsingular=nonsingular).bound.refutation


def with_node(proof, number, **changes):
    tree = list(proof.tree)
    tree[number] = replace(tree[number], **changes)
    return replace(proof, tree=tree)


def subtree_end(tree, start):
    waiting, end = 1, start
    while waiting:
        waiting, end = waiting + len(tree[end].children) - 1, end + 1
    return end


def test_a_refutation_with_any_branch_removed_is_rejected(proof):
    replay(proof)
    numbers = [k for k, node in enumerate(proof.tree) if node.children][:25]
    assert numbers
    for k in numbers:
        cut = with_node(proof, k, children=proof.tree[k].children[1:]).tree
        del cut[k + 1 : subtree_end(proof.tree, k + 1)]
        with pytest.raises(CheckError, match="nothing rules out"):
            replay(replace(proof, tree=cut))


def test_a_tree_that_is_too_short_or_too_long_is_rejected(proof):
    for tree in ([], proof.tree[:-1], proof.tree + proof.tree[-1:]):
        with pytest.raises(CheckError, match=r"missing|after the end"):
            replay(replace(proof, tree=tree))


def test_an_altered_box_is_rejected(proof):
    needed = min((node.boxes for node in proof.tree if node.boxes), key=len)[0]
    for corner in ([2**proof.m] * proof.d, [0] * proof.d, [2**proof.m + 1] * proof.d, [1]):
        boxes = [corner if k == needed else box for k, box in enumerate(proof.boxes)]
        with pytest.raises(CheckError):
            replay(replace(proof, boxes=boxes))


def test_a_false_symmetry_is_rejected(proof):
    assert proof.orders
    identity = list(range(proof.d))
    for orders in ([identity] * len(proof.orders), [[0] * proof.d] * len(proof.orders), []):
        with pytest.raises(CheckError, match="order"):
            replay(replace(proof, orders=orders))


def test_a_proof_does_not_serve_a_false_claim(proof):
    claims = [{"rho": proof.rho - 1}, {"d": proof.d - 1}, {"m": proof.m + 2}]
    for claim in claims + [{"nonsingular": False}] * proof.nonsingular:
        with pytest.raises(CheckError):
            replay(replace(proof, **claim))


def test_numbers_out_of_range_are_rejected(proof):
    for changes in ({"coordinate": -1}, {"boxes": [-1]}, {"children": [-1]}, {"children": [99]}):
        with pytest.raises(CheckError):
            replay(with_node(proof, 0, **changes))


def test_the_checker_imports_nothing_of_ours_but_the_error():
    tree = ast.parse(Path(refutation.__file__).read_text())
    ours = [n for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and n.level]
    assert [alias.name for node in ours for alias in node.names] == ["CheckError"]
