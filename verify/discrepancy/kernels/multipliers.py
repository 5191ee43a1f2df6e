"""Branch and bound for high dimensions, with multipliers that improve as it goes.

Both extremes take one form here. Each axis is walked from its *near* end: upwards for the max,
downwards for the min. The walk *passes* the points one by one, and a corner is a *position* on
each axis, the number of points passed there. A point is *won* if it adds 1 to the gain:

- for the max, when the box holds it, so when it is passed on every axis;
- for the min, when the box leaves it out, so when it is passed on some axis.

A position's *slot* is the rank of its corner value, which the positions within a tie share.

Going on costs volume. A region is a range of positions ``near[j]..far[j]`` on each axis. A point
that is won at some of its corners but not at all is *undecided*, and *live* on the axes where it
is passed within the range. The bound *lends* it to those axes: each earns a *loan* by passing it.
Any loans give a valid bound, which is a sum of one best prefix per axis. Subgradient steps on the
*multipliers* behind the loans lower it. docs/verifier.md derives the bound and its margin.

A region refers to a *table* of points. When few of them are still undecided, those are copied into
a smaller table, so the work on a region shrinks with it.

References
----------
M. Held, P. Wolfe and H. P. Crowder, "Validation of subgradient optimization", Mathematical
Programming 6 (1974), 62-88.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ....common import Floats, Ints
from ....common.compiled import WIDTH, Packed, Singles, index, inlined, kernel, lanes, unpack, wide
from ..grid import Indices
from .emitting import keep_loops_plain
from .formulas import chord_offset, is_surely_empty, least_wanted_volume, slope_of, tangent_offset
from .nominating import Problem, must_report, nominate

NEVER = 2**30  # the rank of a point that the walk does not pass
SHRINK_TO = 0.7  # a table is copied when no more than this share of its points is undecided

_WHOLE = 2**16  # a loan of one whole point; loans are integers, so that their sums are exact
_ZERO, _ONE = np.float32(0), np.float32(1)
_LEAST_MULTIPLIER = 2.0**-24  # for the max, where a point's multipliers are divided by their sum

# These affect only the speed, and it is flat around them.
_FLATTER = 0.97  # on the slope of the tangent
_MOST_BOUNDS = 4  # of one region
_HOPELESS = 3.0  # an excess over the level that more steps will not remove
_OVERSHOOT = 1.5  # on Polyak's step, excess / |gradient|^2
_LONGEST_STEP = 0.4
_WORTH_ANOTHER_VISIT = 0.6  # a region trimmed to this share is bounded again before it is split
_CHORD_SHARE = 0.3  # the volume is split when the chord's slack is this share of the excess
_LEAST_CHORD_SLACK = 1e-3


class Tables(NamedTuple):
    """Tables of points, each smaller than the last, laid end to end in flat arrays.

    Table t takes ``d * width[t]`` entries from `start[t]` on; its width exceeds its points.
    """

    margin: float  # `Grid.bound_margin`
    start: Ints
    width: Ints
    won: Ints  # the points that are left out of the table, because they are won at all its corners
    # Blocks of `WIDTH` points, axis by axis within a block. `_entry_of` gives the index.
    rank: Indices  # the position from which the point is passed
    multiplier: Singles  # for the min, only those of the first axis are used
    # A row of positions for each axis.
    entry: Indices  # that of the point that is passed last
    slot: Indices
    cost: Floats  # sign * log(value of the slot): it rises along the walk


class MultiplierStack(NamedTuple):
    """The open regions, the next one on top. A range never ends among positions of one slot."""

    height: Ints  # one number
    near: Indices
    far: Indices
    table: Ints
    start: Floats  # with `end`, the range of the log volume; it is used for the min alone
    end: Floats
    share: Floats


class MultiplierScratch(NamedTuple):
    """What is known about the region on top of the stack."""

    loan: Indices  # laid out as `rank`; positive just where the point is live
    profile: Floats  # laid out as `slot`: the loans up to the position, less their cost
    peak: Floats  # per axis, the largest profile
    best: Indices  # and its position
    passed: Singles  # per point, the live axes that pass it at `best` and have a loan to give up
    missed: Singles  # and those that do not pass it
    renumbered: Indices  # per point, its number in a new table


@inlined
def _entry_of(point: int, j: int, d: int) -> int:
    block = point // WIDTH
    lane = point % WIDTH
    return (block * d + j) * WIDTH + lane


@inlined
def _point_of(entry: int, d: int) -> int:
    block = entry // (WIDTH * d)
    lane = entry % WIDTH
    return block * WIDTH + lane


@inlined
def _lend(
    p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int
) -> tuple[int, int, float]:
    """Set the loans. Returns the points won, the points undecided, and what is not lent of those.

    For the max a point's loans add up to about 1; for the min each is the point's one multiplier.
    However they are rounded, the bound holds: it counts in full whatever is not lent.
    """
    table = stack.table[top]
    start = t.start[table]
    near = stack.near[top]
    far = stack.far[top]
    won = t.won[table]
    undecided = 0
    unlent = lanes.spread(0.0)
    for block in range(0, t.width[table] * p.d, WIDTH * p.d):
        # On how many axes is the point still ahead at the near end, and at the far end?
        ahead = lanes.spread(0)
        beyond = lanes.spread(0)
        total = lanes.spread(_ZERO)
        for j in range(p.d):
            rank = lanes.load(t.rank, start + block + WIDTH * j)
            multiplier = lanes.load(t.multiplier, start + block + WIDTH * j)
            ahead = ahead + lanes.where(rank > near[index(j)], 1, 0)
            beyond = beyond + lanes.where(rank > far[index(j)], 1, 0)
            total = total + lanes.where(rank > near[index(j)], multiplier, 0)
        if p.sign > 0:
            won += lanes.count(ahead == 0)
            is_undecided = (ahead > 0) & (beyond == 0)
            lent = lanes.spread(0)
            scale = _WHOLE / total
            for j in range(p.d):
                rank = lanes.load(t.rank, start + block + WIDTH * j)
                loan = lanes.truncate(lanes.load(t.multiplier, start + block + WIDTH * j) * scale)
                loan = lanes.where(is_undecided & (rank > near[index(j)]), loan + 1, 0)
                lanes.store(s.loan, block + WIDTH * j, loan)
                lent = lent + loan
        else:
            won += lanes.count(ahead < p.d)
            is_undecided = (ahead == p.d) & (beyond < p.d)
            # A point that is live on one axis only is lent whole, which is exact.
            multiplier = lanes.where(beyond == p.d - 1, 1, lanes.load(t.multiplier, start + block))
            lent = lanes.maximum(lanes.truncate(multiplier * _WHOLE), 1)
            loan = lanes.where(is_undecided, lent, 0)
            for j in range(p.d):
                rank = lanes.load(t.rank, start + block + WIDTH * j)
                lanes.store(s.loan, block + WIDTH * j, lanes.where(rank > far[index(j)], 0, loan))
        undecided += lanes.count(is_undecided)
        unlent = unlent + lanes.where(is_undecided, lanes.maximum(_WHOLE - lent, 0), 0)
    return won, undecided, lanes.total(unlent) / _WHOLE


@inlined
def _row(t: Tables, table: int, j: int) -> int:
    """Return the index of position 0 of an axis."""
    return int(t.start[table] + j * t.width[table])


@inlined
def _last_of_slot(t: Tables, row: int, position: int, far: int) -> int:
    """Return the last position up to `far` that has the same corner value as this one."""
    while position < far and t.slot[index(row + position + 1)] == t.slot[index(row + position)]:
        position += 1
    return position


@inlined
def _cut_idle_ends(
    p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int
) -> tuple[float, float]:
    """Drop the positions past the last live point: they cost volume, and win nothing.

    Returns the log volume at the near corner of what is left, and at the far one.
    """
    near_cost = 0.0
    far_cost = 0.0
    for j in range(p.d):
        row = _row(t, stack.table[top], j)
        near = wide(stack.near[top, j])
        far = wide(stack.far[top, j])
        while far > near and s.loan[index(t.entry[index(row + far)])] == 0:
            far -= 1
        far = _last_of_slot(t, row, far, stack.far[top, j])
        stack.far[top, j] = far
        near_cost += t.cost[index(row + near)]
        far_cost += t.cost[index(row + far)]
    return p.sign * near_cost, p.sign * far_cost


@inlined
def _tangent(p: Problem, undecided: int, near: float, far: float) -> tuple[float, float]:
    """For the max: return the slope of a tangent, and its bound on -n vol at `near`.

    The tangent rises across the region by about as much as the count does.
    """
    least, most = p.n * math.exp(near), p.n * math.exp(far)
    slope = slope_of(_FLATTER * undecided, least, most, near, far)
    return slope, -(tangent_offset(slope, p.n) + slope * near)


@inlined
def _chord(p: Problem, start: float, end: float, near: float) -> tuple[float, float]:
    """For the min: return the slope of a range's chord, and its bound on n vol - n at `near`."""
    least, most = p.n * math.exp(start), p.n * math.exp(end)
    slope = slope_of(most - least, least, most, start, end)
    return slope, chord_offset(slope, least, most, start, end) + slope * near - p.n


@inlined
def _scan(
    p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int, slope: float
) -> float:
    """Fill in the profiles, in units of loans. Returns the sum of their peaks, in points."""
    table = stack.table[top]
    price = slope * _WHOLE
    peaks = 0.0
    for j in range(p.d):
        row = _row(t, table, j)
        near = wide(stack.near[top, j])
        own_row = row - t.start[table]
        near_cost = t.cost[index(row + near)]
        earned = 0
        peak = 0.0
        best = near
        s.profile[index(own_row + near)] = 0.0
        for position in range(near + 1, stack.far[top, j] + 1):
            earned += s.loan[index(t.entry[index(row + position)])]
            profile = earned - price * (t.cost[index(row + position)] - near_cost)
            s.profile[index(own_row + position)] = profile
            best = position if profile > peak else best
            peak = max(peak, profile)
        s.peak[j] = peak
        s.best[j] = best
        peaks += peak
    return peaks / _WHOLE


@inlined
def _subgradient(
    p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int
) -> tuple[int, float]:
    """Set `passed` and `missed`. Returns the undecided points won at `best`, and |gradient|^2."""
    table = stack.table[top]
    start = t.start[table]
    won = 0
    squares = lanes.spread(_ZERO)
    least_loan = 1 if p.sign > 0 else 0  # for the max, a loan this small cannot be lowered
    for point in range(0, t.width[table], WIDTH):
        block = point * p.d
        passed = lanes.spread(_ZERO)
        missed = lanes.spread(_ZERO)
        lent = lanes.spread(0)
        for j in range(p.d):
            loan = lanes.load(s.loan, block + WIDTH * j)
            is_ahead = lanes.load(t.rank, start + block + WIDTH * j) > s.best[index(j)]
            passed = passed + lanes.where(lanes.where(is_ahead, 0, loan) > least_loan, _ONE, 0)
            missed = missed + lanes.where(is_ahead & (loan > 0), _ONE, 0)
            lent = lanes.maximum(lent, loan)
        lanes.store(s.passed, point, passed)
        lanes.store(s.missed, point, missed)
        if p.sign > 0:
            won += lanes.count((lent > 0) & (missed == 0))
            squares = squares + passed * missed / lanes.maximum(passed + missed, 1)
        else:
            won += lanes.count(passed > 0)
            # A multiplier that is at 0 or 1 already cannot go on that way.
            rises = (passed == 0) & (lent > 0) & (lent < _WHOLE)
            falls = (passed > 1) & (lent > 1)
            squares = squares + lanes.where(rises, _ONE, 0)
            squares = squares + lanes.where(falls, (passed - 1) * (passed - 1), 0)
    return won, float(lanes.total(squares))


@inlined
def _descend(
    p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int, size: float
) -> None:
    """Take a step of this size against the subgradient."""
    table = stack.table[top]
    start = t.start[table]
    for point in range(0, t.width[table], WIDTH):
        block = point * p.d
        passed, missed = lanes.load(s.passed, point), lanes.load(s.missed, point)
        live = passed + missed
        if p.sign > 0:  # from the axes that pass the point to those that do not
            fall, rise = size * missed / live, size * passed / live
            for j in range(p.d):
                entry = start + block + WIDTH * j
                loan = lanes.load(s.loan, block + WIDTH * j)
                change = lanes.where(lanes.load(t.rank, entry) > s.best[index(j)], rise, 0 - fall)
                new = lanes.maximum(change + loan * np.float32(1 / _WHOLE), _LEAST_MULTIPLIER)
                old = lanes.load(t.multiplier, entry)
                lanes.store(t.multiplier, entry, lanes.where(loan > 0, new, old))
        else:  # up if no axis passes the point, down if several do
            old = lanes.load(t.multiplier, start + block)
            new = lanes.minimum(lanes.maximum(old - size * (passed - 1), 0), 1)
            lanes.store(t.multiplier, start + block, lanes.where(live > 1, new, old))


@inlined
def _offer(p: Problem, t: Tables, table: int, corner: Indices, won: int, takes_ties: bool) -> None:
    """Nominate the corner at these positions, where `won` points are won."""
    for j in range(p.d):
        p.corner[j] = t.slot[index(_row(t, table, j) + corner[j])]
    nominate(p, won if p.sign > 0 else p.n - won, takes_ties)


@inlined
def _trim(
    p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int, excess: float
) -> float:
    """Cut off the ends where the profile is so far below its peak that the bound fails the level.

    Returns the share of the positions that is kept.
    """
    table = stack.table[top]
    before = 1
    after = 1
    for j in range(p.d):
        near, far = wide(stack.near[top, j]), wide(stack.far[top, j])
        own_row = j * t.width[table]
        needed = s.peak[j] - excess * _WHOLE
        before += far - near
        while s.profile[index(own_row + far)] < needed:
            far -= 1
        while s.profile[index(own_row + near)] < needed:
            near += 1
        # Within one slot the profile never falls, so `far` is the last of its slot already.
        near = _last_of_slot(t, _row(t, table, j), near, far)
        stack.near[top, j] = near
        stack.far[top, j] = far
        after += far - near
    return after / before


@inlined
def _renumber(p: Problem, t: Tables, s: MultiplierScratch, table: int) -> int:
    """Give the undecided points of a table the numbers from 0 on. Returns how many they are."""
    undecided = 0
    for point in range(t.width[table]):
        lent = 0
        for j in range(p.d):
            lent |= s.loan[index(_entry_of(point, j, p.d))]
        s.renumbered[point] = undecided
        undecided += lent > 0
    return undecided


@inlined
def _copy_axis(
    p: Problem, t: Tables, s: MultiplierScratch, old: int, j: int, near: int, far: int
) -> int:
    """Copy the live points of a range into the next table. Returns how many they are.

    There the range starts at position 0, and has a position for each of them.
    """
    source = _row(t, old, j)
    target = _row(t, old + 1, j)
    old_start, new_start = t.start[old], t.start[old + 1]
    to_multiplier = 0 if p.sign > 0 else -WIDTH * j  # the min keeps them on the first axis
    t.slot[target] = t.slot[source + near]
    t.cost[target] = t.cost[source + near]
    live = 0
    for position in range(source + near + 1, source + far + 1):
        old_entry = wide(t.entry[index(position)])
        if s.loan[index(old_entry)] > 0:
            live += 1
            entry = _entry_of(wide(s.renumbered[index(_point_of(old_entry, p.d))]), j, p.d)
            t.entry[target + live] = entry
            t.slot[target + live] = t.slot[position]
            t.cost[target + live] = t.cost[position]
            t.rank[new_start + entry] = live
            multiplier = t.multiplier[old_start + old_entry + to_multiplier]
            t.multiplier[new_start + entry + to_multiplier] = multiplier
    return live


@inlined
def _shrink_table(
    p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int
) -> None:
    """Copy the undecided points into the next table, and make the region refer to that.

    No other open region refers to that table: those lower on the stack have no later table than
    this region has.
    """
    won = _lend(p, t, stack, s, top)[0]  # trimming has decided more points
    old = stack.table[top]
    new = old + 1
    undecided = _renumber(p, t, s, old)
    start = t.start[old] + p.d * t.width[old]
    t.start[new] = start
    t.width[new] = (undecided // WIDTH + 1) * WIDTH
    t.won[new] = won
    stack.table[top] = new
    for point in range(t.width[new]):
        # Where a point is not live it is passed for the max, and never passed for the min. The
        # places past the last point are never passed, and so never won.
        rank = 0 if p.sign > 0 and point < undecided else NEVER
        for j in range(p.d):
            t.rank[index(start + _entry_of(point, j, p.d))] = rank
            t.multiplier[index(start + _entry_of(point, j, p.d))] = 0
    for j in range(p.d):
        stack.far[top, j] = _copy_axis(p, t, s, old, j, stack.near[top, j], stack.far[top, j])
        stack.near[top, j] = 0


@inlined
def _push_copy(p: Problem, stack: MultiplierStack, top: int) -> None:
    """Put a second copy of the region on the stack; the caller makes the two its halves."""
    for j in range(p.d):
        stack.near[top + 1, j], stack.far[top + 1, j] = stack.near[top, j], stack.far[top, j]
    stack.table[top + 1] = stack.table[top]
    stack.start[top + 1], stack.end[top + 1] = stack.start[top], stack.end[top]
    stack.share[top + 1] = stack.share[top] = stack.share[top] / 2
    stack.height[0] += 1


@inlined
def _split_axis(p: Problem, t: Tables, stack: MultiplierStack, top: int) -> None:
    """Halve the axis with the most positions times range of cost, unless one corner is left."""
    table = stack.table[top]
    axis = -1
    largest = -1.0
    for j in range(p.d):
        row = _row(t, table, j)
        near = stack.near[top, j]
        far = stack.far[top, j]
        size = (far - near) * (t.cost[index(row + far)] - t.cost[index(row + near)])
        if near < far and size > largest:
            axis = j
            largest = size
    if axis < 0:
        return
    row = _row(t, table, axis)
    near = stack.near[top, axis]
    far = stack.far[top, axis]
    middle = (near + far) // 2
    while t.slot[row + middle] == t.slot[row + far]:
        middle -= 1
    middle = _last_of_slot(t, row, middle, far)
    _push_copy(p, stack, top)
    stack.far[top, axis] = middle
    stack.near[top + 1, axis] = _last_of_slot(t, row, middle + 1, far)


@inlined
def _narrow_volumes(
    p: Problem, t: Tables, stack: MultiplierStack, top: int, held: int, near: float, far: float
) -> bool:
    """For the min: narrow the range of the log volume. Returns whether anything is left of it.

    Each box of the region holds at least `held` points, and has a log volume from `far` to `near`.
    """
    needed = max(least_wanted_volume(p.level[0], held, t.margin), 0.0)
    start = max(stack.start[top], far, np.log(needed / p.n))
    end = min(stack.end[top], near)
    stack.start[top], stack.end[top] = min(start, end), end
    return not is_surely_empty(start, end, p.n, t.margin)


@inlined
def _split(
    p: Problem, t: Tables, stack: MultiplierStack, top: int, slope: float, excess: float
) -> None:
    """Halve the range of the volume if the chord is much to blame for the excess; else an axis."""
    span = stack.end[top] - stack.start[top]
    chord_slack = slope * span * span / 8
    if p.sign < 0 and chord_slack > _CHORD_SHARE * excess + _LEAST_CHORD_SLACK:
        _push_copy(p, stack, top)
        stack.end[top] = stack.start[top + 1] = stack.start[top] + span / 2
    else:
        _split_axis(p, t, stack, top)


@inlined
def _visit(p: Problem, t: Tables, stack: MultiplierStack, s: MultiplierScratch, top: int) -> bool:
    """Bound the region on top. Returns whether it is settled; if not, it is trimmed or split."""
    table = stack.table[top]
    won, undecided, unlent = _lend(p, t, stack, s, top)
    near, far = _cut_idle_ends(p, t, stack, s, top)
    if undecided == 0:
        _offer(p, t, table, stack.near[top], won, True)
        return True
    if p.sign > 0:
        slope, at_near = _tangent(p, undecided, near, far)
    elif _narrow_volumes(p, t, stack, top, p.n - won - undecided, near, far):
        slope, at_near = _chord(p, stack.start[top], stack.end[top], near)
    else:
        return True

    # The gain is the points won, plus a part that depends on the volume alone. At the near corner
    # that part is at most `at_near`, and the profiles hold what the way from there changes.
    bounds = 0
    excess = 0.0
    while bounds < _MOST_BOUNDS and excess < _HOPELESS:
        if bounds > 0:
            unlent = _lend(p, t, stack, s, top)[2]
        bound = won + unlent + at_near + _scan(p, t, stack, s, top, slope) + t.margin
        bounds += 1
        excess = bound - p.level[0]
        if excess < 0:
            return True
        won_at_best, squares = _subgradient(p, t, stack, s, top)
        _offer(p, t, table, s.best, won + won_at_best, False)
        step = min(_LONGEST_STEP, _OVERSHOOT * excess / max(squares, 1e-9))
        _descend(p, t, stack, s, top, step)

    if _trim(p, t, stack, s, top, excess) >= _WORTH_ANOTHER_VISIT:
        if undecided + WIDTH <= SHRINK_TO * t.width[table]:
            _shrink_table(p, t, stack, s, top)
        _split(p, t, stack, top, slope, excess)
    return False


@kernel
def explore(problem: Packed, tables: Packed, regions: Packed, scratch: Packed, effort: int) -> None:
    """Work off the stack until it is empty or full, there is news, or the effort is spent."""
    keep_loops_plain()
    p = unpack(Problem, problem)
    t = unpack(Tables, tables)
    stack = unpack(MultiplierStack, regions)
    s = unpack(MultiplierScratch, scratch)
    while effort > 0 and 0 < stack.height[0] < len(stack.table) and not must_report(p):
        top = stack.height[0] - 1
        effort -= 2 * p.d * (t.width[stack.table[top]] + 16)
        if _visit(p, t, stack, s, top):
            stack.height[0] = top
