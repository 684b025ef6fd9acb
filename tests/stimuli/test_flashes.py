import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stimuli import flash_orders
from stimuli.flashing import FlashPlan
from tests.helpers import keyboard

shapes = st.tuples(st.integers(2, 8), st.integers(2, 8))
seeds = st.integers(0, 2**32)


def lit(order, keys):
    return np.array([[key in group for key in range(keys)] for group in order])


def test_sub_blocks_share_flashes_as_in_the_paper():
    table = lit(flash_orders.sub_blocks((6, 6)), 36)
    shared = (table[:, 14].astype(int) @ table).reshape(6, 6)
    assert shared[1:4, :5].tolist() == [[1, 2, 3, 2, 1], [2, 4, 6, 4, 2], [1, 2, 3, 2, 1]]
    assert shared.sum() == 36


@given(shapes, seeds)
def test_sub_block_rounds_are_whole_and_keep_the_gap_across_seams(shape, seed):
    keys, order = shape[0] * shape[1], flash_orders.flash_order("sub-block", shape, 3, random.Random(seed))
    for start in range(0, 3 * keys, keys):
        assert set(order[start : start + keys]) == set(flash_orders.sub_blocks(shape))
    for column in lit(order, keys).T:
        assert np.diff(np.flatnonzero(column)).min() > flash_orders.largest_gap(shape)


@given(
    st.sampled_from(["sub-block", "row-column", "checkerboard"]), st.tuples(st.integers(3, 8), st.integers(3, 8)), seeds
)
def test_one_round_tells_every_key_apart(pattern, shape, seed):
    table = lit(flash_orders.flash_order(pattern, shape, 1, random.Random(seed)), shape[0] * shape[1])
    assert len({column.tobytes() for column in table.T}) == table.shape[1]
    assert len(set(table.sum(axis=0))) == 1


@given(seeds)
def test_the_checkerboard_never_lights_neighbours_together(seed):
    order = flash_orders.flash_order("checkerboard", (9, 8), 1, random.Random(seed))
    assert [len(group) for group in order] == [6] * 24
    colours = [{sum(divmod(key, 8)) % 2 for key in group} for group in order]
    assert colours == ([{0}] * 6 + [{1}] * 6) * 2


@pytest.mark.parametrize("preset", ["p300-sub-block-paper", "p300-row-column-paper"])
def test_the_papers_selections_light_each_key_18_times_in_13_5_s(preset):
    plan = keyboard(preset).plan(random.Random(1))
    assert len(plan.groups) * 0.125 == 13.5
    assert set(lit(plan.groups, 36).sum(axis=0)) == {18}


def test_a_grid_too_small_for_the_gap_says_so(tmp_path):
    (tmp_path / "small.toml").write_text('[pages]\nletters = ["A B C", "D E F", "G H I"]')
    assert flash_orders.largest_gap((6, 6)) == 2
    assert "too small" in keyboard("p300-sub-block", "layout=small.toml").check(False)[0]


@pytest.mark.parametrize("refresh_hz", [59.94, 60, 75, 120, 144])
def test_flashes_keep_their_mean_period_at_any_refresh_rate(refresh_hz):
    plan = FlashPlan((frozenset([0]),) * 41, tuple(0.125 * index for index in range(41)), 0.1)
    player, shown, frame = plan.player(2, refresh_hz), [], 0
    while player.levels(0) is not None:
        shown += filter(None, [player.flipped(frame / refresh_hz)])
        frame += 1
    assert np.abs([each.onset_s for each in shown] - np.array(plan.onsets_s)).max() <= 0.501 / refresh_hz
    assert shown[0].duration_s == pytest.approx(0.1, abs=0.6 / refresh_hz)
