"""What the carer has told the speller of a person's words: names and places, and their earlier writing."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from speller.language import words
from speller.storage import disk
from speller.storage.writing import split_pairs, words_lock
from speller.textfiles import nearest, read_text
from stimuli.errors import SpellerError

_MOST_BYTES = 5 * 2**20
_MOST_PAIRS, _MOST_SENTENCES, _LONGEST_SENTENCE = 20_000, 2000, 60  # of one file
_LONGEST_NAME = 60
_NAME_WORTH = 3  # uses: what entering a name counts for


class ImportedText(disk.Part):
    """What was learned from one file. The file itself is not kept."""

    words: int = 0
    pairs: dict[str, int] = {}  # by "before word"
    capitals: list[str] = []
    sentences: list[str] = []


class Vocabulary(disk.Stored):
    """The names, and the sources by their file names."""

    names: list[str] = []
    sources: dict[str, ImportedText] = {}

    def pairs(self) -> Counter[tuple[str, str]]:
        """Return all its words, counted by (word before, word)."""
        found = Counter(pair for name in self.names for pair in words.pairs(f"{name} ") * _NAME_WORTH)
        for source in self.sources.values():
            found.update(split_pairs(source.pairs))
        return found

    def capitals(self) -> dict[str, str]:
        """Return the words that are written with capitals, by their lower case."""
        forms = [form for source in self.sources.values() for form in source.capitals]
        forms += [word for name in self.names for word in words.WORD.findall(name)]
        return {form.lower(): form for form in forms if form != form.lower()}

    def sentences(self) -> list[str]:
        """Return the sentences of all sources."""
        return [sentence for source in self.sources.values() for sentence in source.sentences]

    def add_names(self, names: Iterable[str]) -> None:
        """Add names or places, each with its capitals."""
        for name in (" ".join(each.split()) for each in names):
            if not (words.WORD.search(name) and len(name) <= _LONGEST_NAME and name.isprintable()):
                raise SpellerError(f"A name needs a letter, and at most {_LONGEST_NAME} characters. Give one like Ann.")
            self.names = [*(each for each in self.names if each.lower() != name.lower()), name]

    def remove(self, name: str) -> None:
        """Take out a name, or all that was learned from a file."""
        kept = [each for each in self.names if each.lower() != name.lower()]
        if kept == self.names and self.sources.pop(name, None) is None:
            raise SpellerError(f"There is no name or file '{name}'. {nearest(name, [*self.names, *self.sources])}")
        self.names = kept

    def learn_from(self, path: Path) -> None:
        """Learn from a text file that the person wrote, in place of any earlier file of its name."""
        text = read_text(path, _MOST_BYTES).replace("’", "'") + "\n"
        if not (pairs := Counter(map(" ".join, words.pairs(text)))):
            raise SpellerError(f"{path} holds no words. Choose a plain text file that the person wrote.")
        short = [each for each in words.sentences(text) if " " in each and len(each) <= _LONGEST_SENTENCE]
        self.sources[path.name] = ImportedText(
            words=pairs.total(),
            pairs=dict(pairs.most_common(_MOST_PAIRS)),
            capitals=list(words.capitals(text).values()),
            sentences=[" ".join(each.split()) for each in short[-_MOST_SENTENCES:]],
        )


def load(folder: Path) -> Vocabulary:
    """Return the vocabulary of the person with that folder."""
    return disk.load(folder / "vocabulary.json", Vocabulary)


@contextmanager
def editing(folder: Path) -> Iterator[Vocabulary]:
    """Yield the vocabulary, and save it if the block ends well."""
    with words_lock(folder):
        yield (vocabulary := load(folder))
        disk.save(folder / "vocabulary.json", vocabulary)
