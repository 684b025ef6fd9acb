"""Keeps what a person types: on disk, in their own words, and in other programs."""

import threading
from collections import Counter
from contextlib import suppress
from os.path import commonprefix
from pathlib import Path

from speller.feedback.outputs import Outputs
from speller.language import words
from speller.language.predictor import Predictor
from speller.storage import writing
from stimuli.errors import SpellerError

UNSAVED = "UNSAVED: this text could not be written to disk. Free some space; it is tried again by itself."
_CONTEXT = 200  # characters before a change, within which the words that it touches lie
_MANY_WORDS_BYTES = 50_000  # a larger file of words is saved from a thread, so that no key waits for it


class TextStore:
    """Keeps the text that follows `earlier`, the start of a long text, which no key changes.

    Without a folder, as in private mode, nothing is written. Only the person's free text teaches words.
    """

    def __init__(
        self,
        folder: Path | None,
        kind: writing.Kind,
        predictor: Predictor | None = None,
        outputs: Outputs | None = None,
        earlier: str = "",
    ) -> None:
        self._folder, self._kind, self.predictor, self._outputs = folder, kind, predictor, outputs
        self._earlier = earlier
        self._latest: str | None = None
        self._unsaved_pairs, self._pairs_lock = Counter[tuple[str, str]](), threading.Lock()
        self._saver: threading.Thread | None = None
        self.notice = ""

    def save(self, text: str) -> None:
        """Write the text to disk. Call it before the text is shown."""
        self._latest = text
        try:
            self._write(text)
            self.notice = ""
        except (OSError, SpellerError):
            self.notice = UNSAVED

    def _write(self, text: str) -> None:
        if self._folder and self._earlier:
            writing.save_end(self._folder, len(self._earlier), text, self._kind)
        elif self._folder:
            writing.save_text(self._folder, text, self._kind)

    def quotable(self, message: str) -> str:
        """Return the last sentence, for a call to quote if the person has chosen so. In private mode there is none."""
        return words.last_sentence(message)[-_CONTEXT:] if self._folder else ""

    def retry(self) -> None:
        """Try again to write a text that could not be saved."""
        if self.notice == UNSAVED and self._latest is not None:
            self.save(self._latest)

    def close(self) -> None:
        """Save what is left, and make a long text one file again."""
        self.retry()
        if self._saver:
            self._saver.join()
        self._save_pairs()
        if self._folder and self._earlier and self._latest is not None:
            with suppress(OSError, SpellerError):  # then its end stays in a file of its own
                writing.save_text(self._folder, self._earlier + self._latest, self._kind)

    def pass_on(self, before: str, after: str, restored: bool = False) -> None:
        """Send a change to other programs and learn from it, after it is shown. An erased word is unlearned."""
        if self._outputs:
            self._outputs.send(after, restored)
        if self._folder and self.predictor and self._kind in ("text", "typed-out"):
            start = max(0, len(commonprefix([before, after])) - _CONTEXT)
            self._learn(self._folder, self.predictor, before[start:], after[start:])

    def _learn(self, folder: Path, predictor: Predictor, before: str, after: str) -> None:
        if len(after) > len(before) and words.open_sentence(before) and not words.open_sentence(after):
            predictor.memory.add(words.last_sentence(after))
        change = Counter(words.pairs(after))
        change.subtract(words.pairs(before))
        if not any(change.values()):
            return
        predictor.lexicon.learn({pair: count for pair, count in change.items() if count}, words.capitals(after))
        with self._pairs_lock:
            self._unsaved_pairs.update(change)
        if writing.words_bytes(folder) < _MANY_WORDS_BYTES:
            self._save_pairs()
        elif not (self._saver and self._saver.is_alive()):
            self._saver = threading.Thread(target=self._save_pairs, name="words", daemon=True)
            self._saver.start()

    def _save_pairs(self) -> None:
        with self._pairs_lock:
            change, self._unsaved_pairs = self._unsaved_pairs, Counter()
        try:
            if self._folder and any(change.values()):
                with writing.changing_pairs(self._folder) as pairs:
                    pairs.update(change)
        except (OSError, SpellerError):
            self.notice = self.notice or "New words cannot be saved. Check the disk."
