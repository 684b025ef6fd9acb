"""Which keys flash together, and in what order. Keys are numbered row by row."""

import random
from collections.abc import Sequence
from functools import cache
from typing import Literal

Group = frozenset[int]
Shape = tuple[int, int]
Pattern = Literal["sub-block", "row-column", "checkerboard", "lines", "single"]

WANTED_GAP = 2  # other flashes between two flashes of one key (Eom et al. 2013)
_ATTEMPTS = 40


def flash_order(pattern: Pattern, shape: Shape, rounds: int, rng: random.Random) -> list[Group]:
    """Return the groups of keys that flash in one selection, in order: `rounds` shuffled rounds of the pattern."""
    if pattern == "sub-block":
        return _sub_block_order(shape, rounds, rng)
    if pattern == "checkerboard":
        return [group for _ in range(rounds) for group in _checkerboard_round(shape, rng)]
    if pattern == "single":
        return _single_order(shape[0] * shape[1], rounds, rng)
    groups = _rows(shape) + (_columns(shape) if pattern == "row-column" else [])
    return [group for _ in range(rounds) for group in rng.sample(groups, len(groups))]


def sub_blocks(shape: Shape) -> list[Group]:
    """Return one 2×3 block of keys for each key, wrapping round the edges.

    On a small grid the blocks shrink: one that spanned a whole axis could not split it.
    """
    rows, columns = shape
    height, width = max(1, min(2, rows - 1)), max(1, min(3, columns - 1))
    return [
        frozenset((row + down) % rows * columns + (column + right) % columns for down, right in _area(height, width))
        for row, column in _area(rows, columns)
    ]


@cache
def largest_gap(shape: Shape) -> int:
    """Return the most flashes, up to the wanted two, that can separate two sub-block flashes of a key on this grid."""
    return next(gap for gap in range(WANTED_GAP, -1, -1) if _spaced_cycle(shape, gap))


def _area(rows: int, columns: int) -> list[tuple[int, int]]:
    return [(row, column) for row in range(rows) for column in range(columns)]


def _rows(shape: Shape) -> list[Group]:
    return [frozenset(range(row * shape[1], (row + 1) * shape[1])) for row in range(shape[0])]


def _columns(shape: Shape) -> list[Group]:
    return [frozenset(range(column, shape[0] * shape[1], shape[1])) for column in range(shape[1])]


def _single_order(keys: int, rounds: int, rng: random.Random) -> list[Group]:
    """Return shuffled rounds of single keys. Those that ended a round do not begin the next, to keep the gap."""
    order: list[int] = []
    for _ in range(rounds):
        shuffled = rng.sample(range(keys), keys)
        first = [key for key in shuffled if key not in order[-WANTED_GAP:]][:WANTED_GAP]
        order += first + [key for key in shuffled if key not in first]
    return [frozenset([key]) for key in order]


def _sub_block_order(shape: Shape, rounds: int, rng: random.Random) -> list[Group]:
    gap, blocks = largest_gap(shape), sub_blocks(shape)
    order: list[Group] = []
    for _ in range(rounds):
        found = _spaced(blocks, order[len(order) - gap :], gap, rng, closed=False)
        if found is None:  # a tight grid: repeat the one order that is known to hold across its own seam
            return list(_spaced_cycle(shape, gap) or ()) * rounds
        order += found
    return order


@cache
def _spaced_cycle(shape: Shape, gap: int) -> list[Group] | None:
    return _spaced(sub_blocks(shape), [], gap, random.Random(0), closed=True)


def _spaced(blocks: list[Group], before: list[Group], gap: int, rng: random.Random, closed: bool) -> list[Group] | None:
    """Backtrack to an order that keeps the gap. Restarting often escapes dead ends sooner than searching them."""

    budget = 0

    def extend(order: list[Group], left: list[Group]) -> list[Group] | None:
        nonlocal budget
        if not left:
            return order if not closed or _keeps_gap(order + order[:gap], gap) else None
        recent = frozenset[int]().union(*order[max(0, len(order) - gap) :])
        for index, block in enumerate(left):
            if budget > 0 and not block & recent:
                budget -= 1
                if found := extend([*order, block], left[:index] + left[index + 1 :]):
                    return found
        return None

    for _ in range(_ATTEMPTS):
        budget = 30 * len(blocks)
        if found := extend(before, rng.sample(blocks, len(blocks))):
            return found[len(before) :]
    return None


def _keeps_gap(order: Sequence[Group], gap: int) -> bool:
    return not any(first & second for step in range(1, gap + 1) for first, second in zip(order, order[step:]))


def _checkerboard_round(shape: Shape, rng: random.Random) -> list[Group]:
    """Return one round of the checkerboard pattern (Townsend et al. 2010).

    Each colour fills a shuffled virtual matrix; all rows flash, then all columns.
    """
    rows: list[Group] = []
    columns: list[Group] = []
    for colour in (0, 1):
        keys = [row * shape[1] + column for row, column in _area(*shape) if (row + column) % 2 == colour]
        rng.shuffle(keys)
        side = max(1, round(len(keys) ** 0.5))
        rows += [frozenset(keys[start : start + side]) for start in range(0, len(keys), side)]
        columns += [frozenset(keys[start::side]) for start in range(side)]
    return rows + columns
