"""Group statistics over a table of participants by conditions."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from speller.decoding.trial import Array


class Finding(NamedTuple):
    """A test's result: the statistic's name and value, and the p-value. Both are NaN if it cannot be tested."""

    statistic: str
    value: float
    p: float

    def __str__(self) -> str:
        if not np.isfinite(self.value):
            return "not testable: too few people, or no variation"
        return f"{self.statistic} = {self.value:.2f}, " + ("p < 0.001" if self.p < 0.001 else f"p = {self.p:.3f}")


def paired_t(first: Array, second: Array) -> Finding:
    """Return a two-sided paired t-test, positive where the second is larger.

    People who lack either value are left out.
    """
    gains = (second - first)[np.isfinite(second - first)]
    if len(gains) < 2 or np.ptp(gains) < 1e-12:
        return Finding("t", np.nan, np.nan)
    found = stats.ttest_1samp(gains, 0)
    return Finding(f"t({len(gains) - 1})", float(found.statistic), float(found.pvalue))


def order_effect(first: Array, second: Array, began_with_first: Array) -> Finding:
    """Return the crossover test: practice or tiredness would make the difference depend on which came first.

    People whose order is NaN are left out.
    """
    gains = second - first
    groups = [gains[np.isfinite(gains) & (began_with_first == began)] for began in (True, False)]
    if min(map(len, groups)) < 2 or min(map(np.ptp, groups)) < 1e-12:
        return Finding("t", np.nan, np.nan)
    found = stats.ttest_ind(*groups)
    return Finding(f"t({found.df:.0f})", float(found.statistic), float(found.pvalue))


def share_test(counts: Array) -> Finding:
    """Return a χ² test without continuity correction, on rows of (near errors, other errors)."""
    if not (counts.sum(axis=0).all() and counts.sum(axis=1).all()):
        return Finding("χ²", np.nan, np.nan)
    found = stats.chi2_contingency(counts, correction=False)
    return Finding(f"χ²({found.dof})", float(found.statistic), float(found.pvalue))
