"""The rows that the first-row lemma leaves for the next row of one matrix.

A *word* is a set of rows, as a bit mask, and a *relation* is a word whose rows sum to zero. Each
matrix has a *field* of bits, its first row highest. The new row has a bit too, so that a candidate
is a word: the new row, and known rows that sum to it. Adding a relation gives another word for the
same candidate. A *prefix* takes leading rows of the other matrices, and the whole of that one.

A row of a prefix is *loose* if the known rows of the prefix stay dependent without the later rows
of its matrix. docs/mathematics/lemma.md derives two facts from the lemma:

1. Let a word lie in a prefix, and none of its last rows occur in a relation of the known rows of
   that prefix. Then its other rows are all loose.
2. The next row has such a word, in a prefix that ends at the word's last rows.

The second lists the candidates, and the first strikes them out.
"""

from __future__ import annotations

import numpy as np

from ...common import Ints
from ...common.compiled import inlined, kernel, popcount

_MOST_WORDS = 2**26
_STRIDE = 7919  # a prime: prefixes that are far apart strike out more than neighbours do


@inlined
def _earlier(word: int, tops: int, bottoms: int) -> int:
    """Return the rows that come before the word's last row, in each matrix."""
    # In each field, subtracting the bottom bit flips all bits up to the lowest that is set.
    marked = word | tops
    return ~(marked ^ (marked - bottoms))


@inlined
def _union(relations: Ints) -> int:
    rows = 0
    for relation in relations:
        rows |= relation
    return rows


@inlined
def _add_where(words: Ints, row: int, relation: int) -> None:
    for k in range(len(words)):
        words[k] ^= relation if words[k] & row else 0


@inlined
def _drop(relations: Ints, row: int) -> int:
    """Leave a basis of the relations without `row`, and return one that had it, or else 0."""
    for relation in relations:
        if relation & row:
            _add_where(relations, row, relation)
            return int(relation)
    return 0


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inlined
def _loose(inside: Ints, prefix: int, fields: Ints, spare: Ints) -> int:
    """Return the loose rows of a prefix, given a basis of the relations inside it."""
    loose = 0
    for field in fields:
        _copy(inside, spare)
        rest = prefix & field
        while rest and _union(spare):
            loose |= rest & -rest
            _drop(spare, rest & -rest)
            rest &= rest - 1
    return loose


@kernel
def telling_prefixes(relations: Ints, fields: Ints, tops: int, bottoms: int) -> Ints:
    """Return rows (prefix, its loose rows, the rows in its relations).

    They are all dependent prefixes whose last rows occur in no relation, and enough independent
    ones to contain every other. The last field is that of the new row, and is never cut.
    """
    found = []
    others = len(fields) - 1
    # Level k has the first k fields cut: its prefix, and a basis of the relations inside that.
    prefix = np.empty(others + 1, np.int64)
    inside = np.empty((others + 2, len(relations)), np.int64)
    prefix[0] = _union(fields)
    k = 0
    is_done = False
    _copy(relations, inside[0])
    while not is_done:
        used = _union(inside[k])
        while used and k < others:
            prefix[k + 1] = prefix[k]
            _copy(inside[k], inside[k + 1])
            k += 1
        if not used & ~_earlier(prefix[k], tops, bottoms):
            loose = _loose(inside[k], prefix[k], fields, inside[-1]) if used else 0
            found.append((prefix[k], loose, used))
        if not used:  # cutting this field further would only give parts of this prefix
            k -= 1
        while k > 0 and not prefix[k] & fields[k - 1]:
            k -= 1
        is_done = k <= 0
        if not is_done:
            rest = prefix[k] & fields[k - 1]
            prefix[k] ^= rest & -rest
            _drop(inside[k], rest & -rest)
    return np.array(found)


@kernel
def listed_words(prefixes: Ints, fields: Ints, units: Ints, tops: int, bottoms: int) -> Ints:
    """Return a word for each candidate that fact 2 allows; none at all if they are too many."""
    size = 1
    for field in fields[:-1]:
        size *= popcount(field) + 1
    for k in range(len(prefixes)):
        if prefixes[k, 1] and size <= _MOST_WORDS:
            size += 1 << popcount(prefixes[k, 1] & _earlier(prefixes[k, 0], tops, bottoms))
    if min(size, 1 << len(units)) > _MOST_WORDS:
        return np.empty(0, np.int64)
    words = np.empty(min(size, 1 << len(units)), np.int64)
    count = 1
    words[0] = fields[-1] & bottoms

    if size > 1 << len(units):  # the whole span is the shorter list
        for unit in units:
            for k in range(count):
                words[count + k] = words[k] | unit
            count *= 2
        return words

    # An independent prefix has no loose rows, so the word has at most one row of each matrix.
    for field in fields[:-1]:
        before = count
        rest = field
        while rest:
            for k in range(before):
                words[count + k] = words[k] | (rest & -rest)
            count += before
            rest &= rest - 1

    for k in range(len(prefixes)):
        if prefixes[k, 1]:
            earlier = _earlier(prefixes[k, 0], tops, bottoms)
            optional = prefixes[k, 1] & earlier
            subset = 0
            for _ in range(1 << popcount(optional)):
                words[count] = (prefixes[k, 0] & ~earlier) | subset
                count += 1
                subset = (subset - optional) & optional
    return words


@kernel
def spared_words(
    words: Ints, prefixes: Ints, relations: Ints, rows: int, tops: int, bottoms: int, rho: int
) -> Ints:
    """Return the candidates that keep fact 1 and the strength, at each of the prefixes."""
    inside = np.empty_like(relations)
    count = len(words)
    for turn in range(len(prefixes)):
        k = turn * _STRIDE % len(prefixes) if len(prefixes) % _STRIDE else turn
        prefix = prefixes[k, 0]
        loose = prefixes[k, 1]
        used = prefixes[k, 2]
        # Rewrite the words so that each lies in the prefix, if any word of its candidate does.
        _copy(relations, inside)
        outside = rows & ~prefix
        while outside:
            relation = _drop(inside, outside & -outside)
            if relation:
                _add_where(words[:count], outside & -outside, relation)
            outside &= outside - 1
        kept = 0
        for word in words[:count]:
            earlier = _earlier(word, tops, bottoms) & rows
            applies = ((word & ~prefix) | (word & ~earlier & used)) == 0
            breaks_lemma = applies & ((word & earlier & ~loose) != 0)
            breaks_strength = popcount(word | earlier) <= rho
            words[kept] = word
            kept += not (breaks_lemma | breaks_strength)
        count = kept
        if count == 0:
            break
    return words[:count]


@kernel
def spanned_rows(axes: Ints, vectors: Ints, d: int, j: int, rho: int) -> Ints:
    """Return the vectors in the span that may be the next row of j, some more than once.

    Row t of the partial net is ``vectors[t]``, in the matrix ``axes[t]``. It is in the span of the
    rows before it, or is the next unit vector. There are at most 61. The result is [-1] if too
    many words would have to be tried.
    """
    sizes = np.zeros(d, np.int64)
    sizes[j] = 1
    for axis in axes:
        sizes[axis] += 1
    fields = np.empty(d, np.int64)
    next_bit = np.empty(d, np.int64)
    rows = 0
    tops = 0
    bottoms = 0
    for k in range(d):
        axis = (j + 1 + k) % d
        bottom = rows + 1
        fields[k] = (bottom << sizes[axis]) - bottom
        next_bit[axis] = (bottom << sizes[axis]) >> 1
        if sizes[axis]:
            rows |= fields[k]
            tops |= next_bit[axis]
            bottoms |= bottom

    bits = np.empty_like(axes)
    units = np.empty_like(axes)
    relations = np.empty_like(axes)
    rank = 0
    for t in range(len(axes)):
        bits[t] = next_bit[axes[t]]
        next_bit[axes[t]] >>= 1
        if vectors[t] == 1 << rank:
            units[rank] = bits[t]
            rank += 1
        else:
            relations[t - rank] = bits[t]
            for b in range(rank):
                relations[t - rank] ^= units[b] * ((vectors[t] >> b) & 1)
    relations = relations[: len(axes) - rank]

    prefixes = telling_prefixes(relations, fields, tops, bottoms)
    words = listed_words(prefixes, fields, units[:rank], tops, bottoms)
    if len(words) == 0:
        return np.full(1, -1)
    words = spared_words(words, prefixes, relations, rows, tops, bottoms, rho)
    sums = np.zeros_like(words)
    for k in range(len(words)):
        for t in range(len(axes)):
            sums[k] ^= vectors[t] if words[k] & bits[t] else 0
    return sums
