"""What a person has typed, and the words that they use."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Literal, get_args

from speller.storage import disk
from stimuli.layout import Layout

Kind = Literal["text", "typed-out", "answers", "copied", "simulated"]
_LONG, _WORKED_ON = 10_000, 4000  # characters: a text this long is worked on only at its end
_FORGOTTEN = "-"  # stands before a word in place of one that is not to be kept


class Text(disk.Stored):
    """The stored form of a typed text."""

    text: str = ""


class TextEnd(Text):
    """The end of a long text, which stands for all that its own file has from `start` on."""

    start: int


class Words(disk.Stored):
    """The stored counts of the person's word pairs."""

    pairs: dict[str, int] = {}  # by "before word"; `before` is empty at a sentence's start


def kind_of(layout: Layout, copying: bool, simulated: bool) -> Kind:
    """Return which of the stored texts a run writes to.

    Copies, simulations and keyboards that cannot erase, like yes/no, leave the person's sentence alone.
    """
    if copying:
        return "copied"
    if simulated:
        return "simulated"
    return "text" if "BACKSPACE" in layout.keys else "answers"


def load_text(folder: Path, kind: Kind = "text") -> str:
    """Return all of the person's text of that kind."""
    return "".join(load_in_two(folder, kind))


def load_in_two(folder: Path, kind: Kind = "text") -> tuple[str, str]:
    """Return the text as a start that is left alone, which only a long text has, and the end that is worked on."""
    text = disk.load(folder / f"{kind}.json", Text).text
    if end := disk.read_or_recover(folder / f"{kind}-end.json", lambda path: disk.parse(path, TextEnd)):
        return text[: end.start], end.text
    start = max(text.rfind(gap, 0, len(text) - _WORKED_ON) for gap in " \n") + 1 if len(text) > _LONG else 0
    return text[:start], text[start:]


def save_text(folder: Path, text: str, kind: Kind = "text") -> None:
    """Replace all of the person's text of that kind."""
    disk.save(folder / f"{kind}.json", Text(text=text))
    disk.remove(folder / f"{kind}-end.json", damaged_too=False)


def save_end(folder: Path, start: int, text: str, kind: Kind = "text") -> None:
    """Replace the text from that character on, at a cost that does not depend on what comes before."""
    disk.save(folder / f"{kind}-end.json", TextEnd(start=start, text=text))


def clear_texts(folder: Path) -> None:
    """Delete the person's text of every kind."""
    for kind in get_args(Kind):
        disk.remove(folder / f"{kind}-end.json")
        disk.remove(folder / f"{kind}.json")


def words_bytes(folder: Path) -> int:
    """Return the size of the file of the person's words."""
    with suppress(OSError):
        return (folder / "words.json").stat().st_size
    return 0


def own_pairs(folder: Path) -> Counter[tuple[str, str]]:
    """Return how often the person has typed each (word before, word)."""
    return split_pairs(disk.load(folder / "words.json", Words).pairs)


def split_pairs(stored: Mapping[str, int]) -> Counter[tuple[str, str]]:
    """Return counts that are stored by "before word", by (word before, word)."""
    return Counter({(pair.rpartition(" ")[0], pair.rpartition(" ")[2]): count for pair, count in stored.items()})


def words_lock(folder: Path) -> AbstractContextManager[None]:
    """Return the lock that is held while the person's words or vocabulary change."""
    return disk.locked(folder / "words.lock", 5, "Another program is changing this person's words. Try again.")


def own_words(folder: Path) -> Counter[str]:
    """Return how often the person has typed each word."""
    words = Counter[str]()
    for (_, word), count in own_pairs(folder).items():
        words[word] += count
    return words


@contextmanager
def changing_pairs(folder: Path) -> Iterator[Counter[tuple[str, str]]]:
    """Yield the person's word pairs under a lock, and save them afterwards.

    They are read afresh each time, so that a word deleted during a run stays deleted.
    """
    with words_lock(folder):
        pairs = own_pairs(folder)
        yield pairs
        known, kept = {"", *(word for _, word in +pairs)}, Counter[str]()
        for (before, word), count in (+pairs).items():
            kept[f"{before if before in known else _FORGOTTEN} {word}"] += count
        disk.save(folder / "words.json", Words(pairs=kept))


def forget_words(folder: Path, words: Iterable[str]) -> None:
    """Delete these words from the person's own, also where they stand before another word."""
    unwanted = {word.lower() for word in words}
    with changing_pairs(folder) as pairs:
        for pair in [pair for pair in pairs if pair[1] in unwanted]:
            del pairs[pair]


def forget_all_words(folder: Path) -> None:
    """Delete all of the person's own words."""
    disk.remove(folder / "words.json")
