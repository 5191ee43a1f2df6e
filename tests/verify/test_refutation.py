import ast
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from nnld.catalogs import read_document
from nnld.pointsets import CheckError, InputError
from nnld.search import refute
from nnld.verify import Claim, PartialNet, Refutation, Step, replay, replay_steps
from nnld.verify.proofs import refutation

OF_FORMAT_2 = Path(__file__).parents[1] / "search/nets_format_2/refutation.json"


@pytest.fixture(scope="module")
def by_boxes():
    return read_document(OF_FORMAT_2, Refutation)


@pytest.fixture(scope="module", params=[(6, 3, 5, False), (7, 4, 4, True), None], ids=str)
def proof(request, by_boxes):
    if request.param is None:
        return by_boxes
    m, d, rho, nonsingular = request.param
    return refute(m, d, rho, nonsingular=nonsingular)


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


def test_an_altered_box_is_rejected(by_boxes):
    proof = by_boxes
    needed = min((node.boxes for node in proof.tree if node.boxes), key=len)[0]
    for corner in ([2**proof.m] * proof.d, [0] * proof.d, [2**proof.m + 1] * proof.d, [1]):
        boxes = [corner if k == needed else box for k, box in enumerate(proof.boxes)]
        with pytest.raises(CheckError):
            replay(replace(proof, boxes=boxes))


def test_a_tree_is_not_read_by_the_other_method(proof):
    with pytest.raises(CheckError):
        replay(replace(proof, method="lemma" if proof.method == "boxes" else "boxes"))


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


def test_a_code_that_only_ends_sooner_is_not_less():
    # With the coordinates swapped, the first row is unknown: the code [] is no less than [1].
    with pytest.raises(CheckError, match="does not lower the code"):
        replay_steps(Claim(2, 2, 2, False), [Step(0, [], [(1, [1, 0])], [])])


def test_an_order_must_name_each_coordinate_once():
    # The "order" (0, 0) would turn the code [1, 2] into [1, 1].
    steps = [Step(0, [], [], [1]), Step(1, [], [(2, [0, 0])], [])]
    with pytest.raises(CheckError, match="no order of the coordinates"):
        replay_steps(Claim(2, 2, 2, False), steps)


@pytest.mark.parametrize("claim", [Claim(2, 1, 2, False), Claim(3, 2, 3, True)], ids=str)
def test_no_box_rules_out_a_row_of_a_net_that_exists(claim):
    # Many of the boxes hold exactly their share, which is the closest call there is.
    boxes = np.argwhere(np.ones([2**claim.m + 1] * claim.d)).tolist()
    with pytest.raises(CheckError, match=r"nothing rules out the rows \[1\]"):
        replay_steps(claim, [Step(0, boxes, [], [])])
    with pytest.raises(CheckError, match=r"nothing rules out the rows \[2\]"):
        replay_steps(claim, [Step(0, [], [], [1]), Step(0, boxes, [], [])])


@pytest.mark.parametrize("corner", [[5, 5], [-4, -4], [4]])
def test_a_box_that_is_not_in_the_cube_proves_nothing(corner):
    with pytest.raises(CheckError, match="no corner in the cube"):
        replay_steps(Claim(2, 2, 2, False), [Step(0, [corner], [], [])])


def test_a_row_past_rho_may_be_zero_and_so_is_not_branched_on():
    with pytest.raises(CheckError, match="has no next row"):
        replay_steps(Claim(2, 1, 1, False), [Step(0, [], [], [1]), Step(0, [], [], [])])


@pytest.mark.parametrize("claim", [(2, 2, 0, False), (2, 2, 3, False), (33, 2, 2, False)])
def test_a_claim_out_of_range_is_refused(claim):
    with pytest.raises(CheckError, match="out of range"):
        replay_steps(Claim(*claim), [Step(0, [], [], [])])


def test_the_candidates_are_the_rows_that_keep_rho():
    def candidates(claim, rows, j, rank):
        net = PartialNet(3, 9)
        for row, k in sorted((row, k) for k, known in enumerate(rows) for row in known):
            net.add(k, row)
        assert net.rank == rank
        return sorted(net.candidates(Claim(*claim), j, lemma=False))

    rows = [[1, 4], [2], []]
    assert candidates((4, 3, 2, False), rows, 2, 3) == [3, 4, 5, 6, 7, 8]
    assert candidates((4, 3, 3, False), rows, 2, 3) == [6, 7, 8]
    assert candidates((3, 3, 2, False), rows, 1, 3) == [1, 3, 4, 5, 6, 7]
    assert candidates((4, 3, 2, True), rows, 2, 3) == [4, 7, 8]


def code(net):
    return list(refutation._code(net, [*range(len(net))] * 3))


def test_the_code_follows_the_axes_that_it_is_given():
    assert list(refutation._code([[1, 4, 3], [2, 7]], [0, 0, 0, 1, 1])) == [1, 2, 4, 5, 6]


def test_the_code_does_not_depend_on_the_basis():
    net, other_basis = [[1, 4, 3], [2, 7]], [[6, 5, 5], [3, 0]]
    assert code(net) == [1, 2, 4, 7, 3]
    assert code([[7, 1, 4], [3, 5]]) == [1, 2, 4, 7, 3]
    assert code(other_basis) == [1, 2, 3, 0, 3]


def test_the_code_ends_at_the_first_unknown_row():
    assert code([[1, 4], [], [2]]) == [1]


@pytest.mark.parametrize("size", [3, 200])
def test_both_ways_of_counting_digits_agree_with_the_definition(size):
    rows, indices = (np.random.default_rng(k).permutation(256)[:size].astype("i4") for k in (1, 2))
    expected = [sum(int(row & index).bit_count() % 2 for index in indices) for row in rows]
    assert refutation._ones(rows, indices).tolist() == expected


def test_what_is_no_refutation_is_bad_input(proof):
    for stranger in (None, replace(proof, m="six"), replace(proof, tree=[object()])):
        with pytest.raises(InputError):
            replay(stranger)


@pytest.mark.parametrize("name", ["refutation", "candidates", "lemma_kernel"])
def test_the_checker_imports_nothing_of_ours_but_the_common_layer(name):
    tree = ast.parse(Path(refutation.__file__).with_stem(name).read_text())
    ours = {n.module for n in ast.walk(tree) if isinstance(n, ast.ImportFrom) and n.level}
    assert "common" in ours
    assert ours <= {"common", "common.compiled", "candidates", "lemma_kernel"}
