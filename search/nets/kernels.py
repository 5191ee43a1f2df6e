"""Compiled steps of the tree search: the rows that can live, and the test for symmetry.

A *path* lists the rows of a partial net in the order in which they were chosen. An entry is
``coordinate << AXIS_SHIFT | row``, with the row as a bit mask.

A *word* is a set of rows, with a bit for each, and a *relation* is a word whose rows sum to zero.
Each matrix has a field of bits: its first row highest, and its next row lowest. The *closure* of a
word is the prefix that ends at its last rows. A word is *simple* if it has at most one row of each
matrix. The first-row lemma says of each relation (docs/mathematics/lemma.md): none of its rows
comes before the rows of all the simple relations that lie in its closure. There are few relations
at most nodes, so they are all listed, and tested for just that.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common import Ints
from ...common.compiled import Packed, inlined, kernel, popcount, unpack, wide

AXIS_SHIFT = 32
ROW = 2**AXIS_SHIFT - 1

LEVEL_WEIGHT = 1.6
"""A matrix with one row more counts as having this many times its live rows.

On five trees with d >= 5, the weight 1 gave 3 to 9 times the nodes of the weight 2, and 4 up to 3
times. For d=4 the weight 1 gave half the nodes.
"""
# These three are from the tree of (d, m, rho) = (4, 17, 11). With 2^10 relations a node takes
# 0.5 ms here, and the lists of the checker are quicker.
_MOST_RELATIONS = 9  # independent ones
_LONGEST_LIST = 64  # a matrix with more live rows is passed over, while there is another
_MOST_WORDS = 16  # likewise, one with this many times more words to try than simple words


class _Net(NamedTuple):
    """A partial net as words."""

    rows: int  # all the fields
    tops: int  # the highest bit of each
    bottoms: int  # the lowest
    fields: Ints
    vectors: Ints  # of the row at each bit; 0 for a next row
    units: Ints  # the bit of the row that is each unit vector
    relations: Ints  # all of them, with 0
    least: Ints  # the relations of the least dependent prefixes, which are simple
    scratch: Ints  # three rows, each as long as `relations`


@inlined
def _before(net: _Net, word: int) -> int:
    """Return the closure of a word, without its last rows."""
    marked = word | net.tops
    return ~(marked ^ (marked - net.bottoms)) & net.rows


@inlined
def _strike(net: _Net, simple: int) -> None:
    """Take the rows that this simple relation excuses out of the words whose closure has it."""
    before = _before(net, simple)
    closures = net.scratch[0]
    unexcused = net.scratch[1]
    for k in range(len(net.relations)):
        if simple & ~closures[k] == 0:
            unexcused[k] &= before


@inlined
def _is_plainly_dead(net: _Net, word: int) -> bool:
    """Look for a relation that is not simple, though it is the only one in its closure."""
    for relation in net.least:
        if relation & word:  # only a row that cancels can make the closure independent
            other = word ^ relation
            before = _before(net, other)
            if _is_independent(net, other | before) and other & before:
                return True
    return False


@inlined
def _can_live(net: _Net, word: int, rho: int, only_first: bool) -> bool:
    """Return whether the net keeps its strength and the lemma, if `word` becomes a relation.

    With `only_first` the word must also come first among those that give the same row.
    """
    if _is_plainly_dead(net, word):
        return False
    closures = net.scratch[0]
    unexcused = net.scratch[1]
    simples = net.scratch[2]
    own = word | _before(net, word)
    shortest = wide(64)
    earlier = wide(0)
    for k in range(len(net.relations)):
        other = word ^ net.relations[k]
        before = _before(net, other)
        closure = other | before
        closures[k] = closure
        unexcused[k] = other & before
        simples[k] = 0 if other & before else other
        shortest = min(shortest, popcount(closure))
        earlier += (closure < own) | ((closure == own) & (other < word))
    if shortest <= rho or (only_first and earlier > 0):
        return False
    for relation in net.least:
        _strike(net, relation)
    for k in range(len(net.relations)):
        if simples[k] and _is_independent(net, closures[k]):
            _strike(net, simples[k])
    left = wide(0)
    for k in range(len(net.relations)):
        left |= unexcused[k]
    return left == 0


@inlined
def _is_independent(net: _Net, prefix: int) -> bool:
    inside = 0
    for relation in net.least:
        inside += (relation & ~prefix) == 0
    return inside == 0


@inlined
def _word_of(units: Ints, vector: int) -> int:
    word = wide(0)
    while vector:
        word ^= units[popcount((vector & -vector) - 1)]
        vector &= vector - 1
    return word


@inlined
def _vector_of(net: _Net, word: int) -> int:
    vector = wide(0)
    while word:
        vector ^= net.vectors[popcount((word & -word) - 1)]
        word &= word - 1
    return vector


@kernel
def _as_words(path: Ints, levels: Ints, rank: int) -> Packed:
    """Return the members of a `_Net`."""
    fields = np.empty_like(levels)
    tops = np.empty_like(levels)
    bottom = 1
    bottoms = 0
    for j in range(len(levels)):
        tops[j] = bottom << levels[j]
        fields[j] = 2 * tops[j] - bottom
        bottoms |= bottom
        bottom = 2 * tops[j]
    all_tops = tops.sum()

    vectors = np.zeros(64, np.int64)
    units = np.empty(rank, np.int64)
    relations = np.zeros(1 << (len(path) - rank), np.int64)
    spanned = 0
    count = 1
    for entry in path:
        j, row = entry >> AXIS_SHIFT, entry & ROW
        vectors[popcount(tops[j] - 1)] = row
        if row == 1 << spanned:
            units[spanned] = tops[j]
            spanned += 1
        else:
            word = tops[j] | _word_of(units, row)
            for k in range(count):
                relations[count + k] = relations[k] ^ word
            count *= 2
        tops[j] >>= 1

    least = np.empty(count, np.int64)
    scratch = np.empty((3, count), np.int64)
    net = _Net(bottom - 1, all_tops, bottoms, fields, vectors, units, relations, least, scratch)
    simple = scratch[0]
    found = 0
    for relation in relations[1:]:
        if relation & _before(net, relation) == 0:
            simple[found] = relation
            found += 1
    kept = 0
    for relation in simple[:found]:
        closure = relation | _before(net, relation)
        inside = 0
        for other in simple[:found]:
            inside += (other & ~closure) == 0
        if inside == 1:
            least[kept] = relation
            kept += 1
    return net.rows, all_tops, bottoms, fields, vectors, units, relations, least[:kept], scratch


@kernel
def _last_rows(packed: Packed, j: int) -> Ints:
    """Return the simple words with the next row of j whose closure no relation shortens."""
    net = unpack(_Net, packed)
    size = 1
    for k in range(len(net.fields)):
        if k != j:
            size *= popcount(net.fields[k])
    words = np.empty(size + 1, np.int64)
    count = 1
    words[0] = net.fields[j] & net.bottoms
    for k in range(len(net.fields)):
        if k == j:
            continue
        known = net.fields[k] & ~net.bottoms
        choices = count
        while known:
            for i in range(choices):
                word = words[i] | (known & -known)
                outside = ~(word | _before(net, word))
                clashes = 0
                for relation in net.least:
                    clashes += ((relation & outside) == 0) & ((relation & word) != 0)
                if clashes == 0:
                    words[count] = word
                    count += 1
            known &= known - 1
    return words[:count]


@inlined
def _excused_rows(net: _Net, last: int) -> int:
    """Return the rows that a word with these last rows may also have, if its closure is least."""
    before = _before(net, last)
    outside = ~(last | before)
    unexcused = wide(-1)
    used = wide(0)
    for relation in net.least:
        if relation & outside == 0:
            unexcused &= _before(net, relation)
    if before & ~unexcused:
        for relation in net.relations:
            if relation & outside == 0:
                used |= relation
    return 0 if used & last else before & ~unexcused


@kernel
def _list_rows(packed: Packed, j: int, rho: int, odd: bool, effort: int, out: list[int]) -> int:
    """Append the list of j, unless that takes more than this effort. Return the words tried.

    Each row in the span has a word with a least closure, and only such words are tried.
    """
    net = unpack(_Net, packed)
    lasts = _last_rows(packed, j)
    start = len(out)
    excused = np.empty_like(lasts)
    total = 0
    for i in range(len(lasts)):
        excused[i] = _excused_rows(net, lasts[i])
        total += 1 << popcount(excused[i])
    if total > effort * _MOST_WORDS * len(lasts):
        return len(lasts)
    for i in range(len(lasts)):
        subset = wide(0)
        for _ in range(1 << popcount(excused[i])):
            if _can_live(net, lasts[i] | subset, rho, True):
                row = _vector_of(net, lasts[i] | subset)
                if popcount(row) & 1 or not odd:
                    out.append(j << AXIS_SHIFT | row)
            subset = (subset - excused[i]) & excused[i]
        if len(out) - start > effort * _LONGEST_LIST:
            while len(out) > start:
                out.pop()
            return total
    out.append(j << AXIS_SHIFT)
    return total


@kernel
def _inherited(packed: Packed, lists: Ints, newest: int, rho: int) -> list[int]:
    """Return what is left of the parent's lists: a row that was dead stays dead."""
    net = unpack(_Net, packed)
    out = []
    for entry in lists:
        j, row = entry >> AXIS_SHIFT, entry & ROW
        word = (net.fields[j] & net.bottoms) | _word_of(net.units, row)
        if j != newest and (row == 0 or _can_live(net, word, rho, False)):
            out.append(entry)
    return out


@inlined
def _score(live_rows: int, level: int) -> float:
    return float(live_rows * LEVEL_WEIGHT**level)


@kernel
def branch(path: Ints, lists: Ints, sizes: Ints) -> tuple[int, Ints, Ints, int]:
    """Choose the matrix with the fewest live rows, weighted by `LEVEL_WEIGHT`.

    `sizes` is (m, d, rho, nonsingular, the most prefixes). The *list* of a matrix has its live rows
    in the span, as entries of a path, and then an entry with the row 0. `lists` are those of the
    parent, if it has the same span. Returns the matrix, its live rows, the lists of this node and
    the number of words tried. The matrix is -1 if the net is too large for this kernel.
    """
    m = sizes[0]
    d = sizes[1]
    rho = sizes[2]
    odd = sizes[3] != 0
    levels = np.zeros(d, np.int64)
    rank = 0
    prefixes = 1.0
    newest = 0
    for entry in path:
        newest = entry >> AXIS_SHIFT
        levels[newest] += 1
        if entry & ROW == 1 << rank:
            rank += 1
    for level in levels:
        prefixes *= level + 1
    if len(path) - rank > _MOST_RELATIONS or len(path) + d > 62 or prefixes > sizes[4]:
        return -1, lists[:0], lists[:0], 0
    packed = _as_words(path, levels, rank)
    out = _inherited(packed, lists, newest, rho)
    tried = len(lists)

    units = 1 if rank < m else 0  # the next unit vector, which can always live
    is_listed = np.zeros(d, np.bool_)
    best, least = -1, np.inf
    start = 0
    for end in range(len(out)):
        if out[end] & ROW == 0:
            j = out[end] >> AXIS_SHIFT
            is_listed[j] = True
            score = _score(end - start + units, levels[j])
            if score < least:
                best, least = j, score
            start = end + 1

    # List the other matrices, the lower levels first, and with more effort until there is a list.
    effort = 1
    while effort == 1 or best < 0:
        for level in range(m if odd else rho):
            for j in range(d):
                is_twin = level == 0 and j > 0 and levels[j - 1] == 0
                if levels[j] != level or is_listed[j] or is_twin or least == 0:
                    continue
                start = len(out)
                tried += _list_rows(packed, j, rho, odd, effort, out)
                if len(out) > start:
                    is_listed[j] = True
                    score = _score(len(out) - 1 - start + units, level)
                    if score < least:
                        best, least = j, score
        effort *= 4

    rows = []
    if rank < m:
        rows.append(1 << rank)
    for entry in out:
        if entry >> AXIS_SHIFT == best and entry & ROW:
            rows.append(entry & ROW)
    return best, np.array(rows), np.array(out), tried


@inlined
def _compare(
    path: Ints, steps: Ints, matrices: Ints, order: NDArray[np.int8], basis: Ints
) -> tuple[int, int]:
    """Follow the path with the coordinates in `order`, until a row differs or is unknown.

    Returns the sign of the difference in the code, or 0, and the position reached.
    """
    rank = 0
    for position in range(len(path)):
        # A basis vector sits in the low half of a word, and its code in the high half.
        vector = matrices[order[path[position] >> AXIS_SHIFT], steps[position]]
        if vector == 0:
            return 0, position
        for b in range(rank):
            if vector & basis[1, b]:
                vector ^= basis[0, b]
        code = (vector >> AXIS_SHIFT) & ROW
        if vector & ROW:
            code = 1 << rank
            basis[0, rank] = vector ^ (code << AXIS_SHIFT)
            basis[1, rank] = vector & -vector
            rank += 1
        if code != path[position] & ROW:
            return (1 if code > path[position] & ROW else -1), position
    return 0, len(path)


@kernel
def extended(
    parent: Ints, entry: int, ties: Ints, orders: NDArray[np.int8]
) -> tuple[Ints, Ints, int]:
    """Add a row to a path, and compare the net with its images under the `orders`.

    `ties` has ``number << AXIS_SHIFT | position`` for each order whose code is the same as far as
    it is known, which is up to that position. Returns the path, the ties that remain, and the
    number of an order that lowers the code, or else -1.
    """
    path = np.empty(len(parent) + 1, np.int64)
    for position in range(len(parent)):
        path[position] = parent[position]
    path[-1] = entry
    if len(ties) == 0:
        return path, ties, -1
    d = orders.shape[1]
    levels = np.zeros(d, np.int64)
    steps = np.empty_like(path)
    matrices = np.zeros((d, AXIS_SHIFT), np.int64)
    basis = np.empty((2, AXIS_SHIFT), np.int64)
    for position in range(len(path)):
        j = path[position] >> AXIS_SHIFT
        steps[position] = levels[j]
        matrices[j, levels[j]] = path[position] & ROW
        levels[j] += 1
    remaining = np.empty_like(ties)
    kept = 0
    for tie in ties:
        number = tie >> AXIS_SHIFT
        position = tie & ROW
        sign = 0
        if matrices[orders[number, path[position] >> AXIS_SHIFT], steps[position]]:
            sign, position = _compare(path, steps, matrices, orders[number], basis)
        if sign < 0:
            return path, ties, number
        if sign == 0:
            remaining[kept] = number << AXIS_SHIFT | position
            kept += 1
    return path, remaining[:kept].copy(), -1
