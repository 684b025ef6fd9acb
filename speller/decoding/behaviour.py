"""What a person at a keyboard does from one moment to the next: the transitions of the filter in `intent.py`.

Every constant of that model stands here, once. docs/filter.md has the equations.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from speller.decoding.trial import Array

RESTING, THINKING, LOOKING, SEARCHING = range(4)  # the first rows of the state; a row for choosing each key follows
CHOOSING = slice(4, None)
STEADY, UNSTEADY = range(2)
Occasion = Literal["start", "key", "answers", "asleep", "cued", "forced"]

# The chance of resting as a keyboard comes up. Lower is quicker, and types more by accident.
REST_CHANCE: dict[Occasion, float] = {
    "start": 0.85,  # nobody has asked them to type
    "key": 0.15,  # they have just typed
    "answers": 0.9,  # they are waiting for a question
    "asleep": 0.99,
    "cued": 0.1,  # they were asked to copy
    "forced": 0.0,
}
THINKING_CHANCE = 0.2  # that somebody who is not resting thinks before their next key
UNSTEADY_CHANCE = 0.3  # that a newcomer's gaze keeps slipping off their key
LOOKING_CHANCE = (0.002, 0.3)  # that they look over the keys first: at least, and at the start
LOOKING_FADES = 0.2  # that chance after a key, as a share of what it was, unless that key came of looking too
STARING_CHANCE = 0.3  # that somebody who thinks before their very first key has their eyes on some other
HABIT_CHANGE = 0.03  # the chance that steadiness is drawn afresh after a key
KEEPING_CHANCE = 0.9  # that somebody whose key did not come keeps to it

SEARCH_SPREAD = 0.5  # of the logarithm of its length; less is quicker for an even person, and worse for the others
THINKING_S, THINKING_SPREAD = 3.5, 0.35  # a thought's median length, and likewise. A repeat must outlast it
LOOK_S = 0.6  # the mean time for which the eyes rest on a key that is not searched for, or not held steadily
GLANCE_S = 0.15  # the same within a search. Longer makes a passing gaze safer, and every key slower
SLIP_S = 0.3  # the mean time for which an unsteady gaze is off its key
NEAR_SLIPS = 0.9  # the share of those slips that go to a key next to it
OFF_KEYS_S = 1.0  # the mean time for which a searching gaze is on no key
LOOKING_S = 20.0  # the mean time until looking over the keys gives way to a choice, and likewise to rest
WAKING = 0.05  # a rest of t seconds ends at the rate WAKING / (THINKING_S + t): the longer, the less readily
LONGEST_REST_S = 3600.0  # but never at a rate under one in this, so that a key stays within reach


class Search(NamedTuple):
    """What is known of the search for the next key as the stimuli start."""

    usual_s: float  # its median length for this person
    elapsed_s: float  # since this keyboard came up
    from_key: int | None = None  # the lit key on which the gaze may still rest


def interest(prior: Array) -> Array:
    """Return the chance that a glance falls on each key, (keys,). The eye is drawn to the likely ones."""
    return np.asarray((prior + (prior > 0) / np.count_nonzero(prior)) / 2)


def roaming(glances: Array) -> Array:
    """Return where a gaze falls that looks over the keyboard, (keys + 1,). A dark key counts as none, the last."""
    dark = np.mean(glances == 0) / 2
    return np.append(glances * (1 - dark), dark)


def slips_of(glances: Array, beside: Sequence[Sequence[int]] | None) -> Array:
    """Return where a gaze goes that slips off each key, (keys, keys)."""
    slips = np.tile(glances, (len(glances), 1))
    for key, near in enumerate(beside or ()):
        if near:
            slips[key] *= 1 - NEAR_SLIPS
            slips[key, list(near)] += NEAR_SLIPS / len(near)
    return slips


def first_state(prior: Array, rest: float, looking: float, staring: float, from_key: int | None) -> Array:
    """Return the state as a keyboard comes up, (activities, keys + 1). The last column is a gaze on no key."""
    keys = len(prior)
    state, gaze = np.zeros((CHOOSING.start + keys, keys + 1)), -1 if from_key is None else from_key
    state[RESTING, -1] = rest
    anywhere, thinking = roaming(interest(prior)), (1 - rest) * (1 - looking) * THINKING_CHANCE
    state[LOOKING] = (1 - rest) * looking * anywhere
    state[THINKING] = thinking * staring * anywhere
    state[THINKING, gaze] += thinking * (1 - staring)
    state[SEARCHING, gaze] = (1 - rest) * (1 - looking) * (1 - THINKING_CHANCE)
    if from_key is not None:  # who wants that key again need not move their eyes
        state[CHOOSING.start + from_key, from_key] = prior[from_key] * state[SEARCHING, gaze]
        state[SEARCHING, gaze] *= 1 - prior[from_key]
    return state


def move_gaze(state: Array, glances: Array, slips: Array, usual_s: float, step_s: float) -> None:
    """Move the gaze within each activity, in place. `state` is (hypotheses, steadiness, activities, keys + 1)."""
    looking, searching = state[..., LOOKING, :], state[..., SEARCHING, :]
    looking += _leaving(step_s, LOOK_S) * (looking.sum(axis=-1, keepdims=True) * roaming(glances) - looking)
    stays_s = np.append(np.full(len(glances), GLANCE_S * max(1.0, usual_s)), OFF_KEYS_S)  # slow people linger
    leaving = searching * -np.expm1(-step_s / stays_s)
    searching += leaving.sum(axis=-1, keepdims=True) * np.append(glances, 1.0) / 2 - leaving
    unsteady, keys = state[:, UNSTEADY, CHOOSING, :-1], np.arange(len(glances))
    on_key = unsteady[:, keys, keys]
    slipping, returns = _leaving(step_s, LOOK_S) * on_key, _leaving(step_s, SLIP_S) * (unsteady.sum(axis=-1) - on_key)
    unsteady *= 1 - _leaving(step_s, SLIP_S)
    unsteady += slipping[..., None] * slips
    unsteady[:, keys, keys] = on_key - slipping * (1 - slips.diagonal()) + returns


def change_activity(state: Array, glances: Array, search: Search, step_s: float) -> Array:
    """Move between activities, in place, and take out those who settle on a key.

    Returns these as (2, hypotheses, steadiness): from a search, and from looking over the keys.
    """
    from_s, to_s = search.elapsed_s, search.elapsed_s + step_s
    waking = state[..., RESTING, -1] * _leaving(step_s, min(LONGEST_REST_S, (THINKING_S + from_s) / WAKING))
    done_looking = state[..., LOOKING, :] * _leaving(step_s, LOOKING_S)
    done_thinking = state[..., THINKING, :] * _ending(THINKING_S, THINKING_SPREAD, from_s, to_s)
    found = state[..., SEARCHING, :] * _ending(search.usual_s, SEARCH_SPREAD, from_s, to_s)
    state[..., RESTING, -1] += done_looking.sum(axis=-1) - 2 * waking
    state[..., LOOKING, :] += waking[..., None] * roaming(glances) - 2 * done_looking
    state[..., THINKING, :] -= done_thinking
    state[..., SEARCHING, :] += done_thinking - found
    state[..., SEARCHING, -1] += waking
    return np.array([found.sum(axis=-1), done_looking.sum(axis=-1)])


def give_up(state: Array) -> None:
    """After a try that gave nothing, some who were choosing rest and as many search anew. It works in place."""
    leaving = (1 - KEEPING_CHANCE) * state[..., CHOOSING, :].sum(axis=(-2, -1))
    state[..., CHOOSING, :] *= KEEPING_CHANCE
    state[..., (RESTING, SEARCHING), -1] += leaving[..., None] / 2


def _leaving(step_s: float, mean_s: float) -> float:
    """Return the chance of leaving, within a step, a state that lasts `mean_s` on average."""
    return -float(np.expm1(-step_s / mean_s))


def _ending(median_s: float, spread: float, from_s: float, to_s: float) -> float:
    """Return the chance that a log-normal wait ends between two times. One that is overdue takes a median or less."""
    left, later = special.log_ndtr(np.log(median_s / np.maximum([from_s, to_s], 1e-3)) / spread)
    return max(-float(np.expm1(later - left)), _leaving(to_s - from_s, median_s) * (from_s > median_s))
