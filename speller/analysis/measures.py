"""How fast and how well a speller spells."""

from math import log2


def bits_per_selection(keys: int, accuracy: float) -> float:
    """Return Wolpaw's B = log2 N + P log2 P + (1 − P) log2((1 − P) / (N − 1)), and 0 at or below chance."""
    if accuracy <= 1 / keys:
        return 0.0
    wrong = (1 - accuracy) * log2((1 - accuracy) / (keys - 1)) if accuracy < 1 else 0.0
    return log2(keys) + accuracy * log2(accuracy) + wrong


def rates(keys: int, accuracy: float, seconds: float) -> dict[str, float]:
    """Return four rates per minute, at `seconds` a selection.

    The last two count what is left after errors are erased.
    """
    bits, per_minute = bits_per_selection(keys, accuracy), 60 / seconds
    return {
        "bits_per_min": bits * per_minute,
        "letters_per_min": accuracy * per_minute,
        "written_symbols_per_min": max(0.0, 2 * bits / log2(keys) - 1) * per_minute,
        "net_keys_per_min": max(0.0, 2 * accuracy - 1) * per_minute,
    }
