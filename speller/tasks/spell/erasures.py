"""Which selections an erasure takes back, so that nothing stays learned from them."""

from speller.language.hangul import decompose

_ERASABLE = 50  # how many keys back an erase still unlearns


class Erasures:
    """The latest selections that made the text before the cursor longer."""

    def __init__(self) -> None:
        self._typed: list[tuple[int, int]] = []  # selection number, and the text's keystrokes after it

    def forget(self) -> None:
        """Start afresh, since the cursor is now elsewhere."""
        self._typed = []

    def taken_back(self, number: int, before: str, after: str) -> list[int]:
        """Note how that selection changed the text, and return the numbers of those whose keys it erased."""
        length, erased = len(decompose(after)), []
        if length > len(decompose(before)):
            self._typed = [*self._typed[-_ERASABLE:], (number, length)]
        while self._typed and self._typed[-1][1] > length:
            erased.append(self._typed.pop()[0])
        return erased
