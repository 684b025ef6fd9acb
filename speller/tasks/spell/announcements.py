"""What the person sees and hears while they spell."""

from dataclasses import replace

from speller.language.editor import Editor, Outcome
from speller.language.paging import ASLEEP, CALLS, CANCELLING, WAKING
from speller.loop.session import Session
from stimuli.layout import ANSWERS
from stimuli.stage import Scene

MISSES_TO_ADVISE = 3
_STRIDE = 400  # characters. What is shown begins at such a step, so that its lines seldom break anew
_GLIMPSED = 8


class Announcer:
    """Shows each keyboard, and speaks what each key did."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.echo = session.settings.speech.letters
        self.said = ""  # and not in the text, so it is shown above it until the next key
        self.heard = ""  # the partner's last turn, which stands there otherwise
        self._page = self._cue = ""
        self._chosen: tuple[int, str] | None = None
        self._last_key: int | None = None
        self._moved: int | None = None  # the key that is on the spare place, where the page has one
        self._has_spare = False

    @property
    def gazed_key(self) -> int | None:
        """The key on which the gaze may still rest. There is none where the place of the last choice has gone dark."""
        return self._last_key if self._session.keyboard.types_by_gaze and not self._has_spare else None

    def offer(self, editor: Editor, misses: int, copied: str, target: int | None) -> None:
        """Show the keyboard for the coming try, with the hint that fits. `copied` and `target` are for a copy."""
        session, labels, says = self._session, editor.labels, self._session.wording.says
        asleep = editor.page in (ASLEEP, WAKING)
        trying = "stuck" if misses >= MISSES_TO_ADVISE else "unsure" if misses else session.keyboard.instruction
        hint = says.get(editor.page) or says[trying]  # a page is explained by the saying of its name
        prompt = f"{says['copy']}:  {copied}" if copied else self._prompt(editor)
        count = "" if target is None else f"{says[session.keyboard.cue]}:  {labels[target]}"
        (text, after), layout, is_menu = _around_cursor(editor), session.keyboard.layout, editor.paging.is_menu
        scene = Scene(layout, self._placed(editor), text, prompt, hint, after=after, count=count, wide=is_menu)
        moves_keys = editor.page not in (ASLEEP, WAKING, CANCELLING, ANSWERS) and not editor.is_secret
        self._has_spare = session.keyboard.has_spare and moves_keys
        moved = self._moved if self._has_spare else None
        scene = replace(scene, glimpse=_glimpse(editor, target), spare=self._has_spare, moved=moved)
        self._speak_page(editor.page, count)
        still_there = self._chosen and not asleep and labels[self._chosen[0]] == self._chosen[1]
        chosen = self._chosen[0] if self._chosen and still_there else None
        urgent, missed = editor.page in (WAKING, CANCELLING), bool(misses) and not asleep
        session.offer(replace(scene, chosen=chosen, dim=asleep, missed=missed, urgent=urgent), editor.names, target)

    def show_text(self, editor: Editor) -> None:
        """Show the text at once, before the next suggestions are worked out."""
        text, after = _around_cursor(editor)
        self._session.show(text=text, after=after, chosen=None)

    def note_choice(self, editor: Editor, key: int | None) -> None:
        """Note a key before it takes effect. Its frame stays only while it is the same key."""
        self._chosen = None if key is None or editor.is_secret else (key, editor.labels[key])
        if key is not None:
            self.said, self._last_key = "", key
            self._moved = None if self._has_spare and key == self._moved else key

    def speak(self, outcome: Outcome, typed: bool) -> None:
        """Speak what a key did. A sentence that was not `typed` is also shown."""
        if outcome.sentence and not typed and outcome.name not in CALLS:
            self.said = f"“{outcome.sentence}”"
        wording = self._session.wording
        word = outcome.word if self._session.settings.speech.words else ""
        echo = self.echo and (not word or outcome.label in wording.spoken)
        self._session.voice.say(outcome.sentence or " ".join([word, wording.aloud(outcome.label) * echo]))

    def announce(self, text: str) -> None:
        """Speak the text, and show it until the next key."""
        self.said = text
        self._session.voice.say(text)

    def _prompt(self, editor: Editor) -> str:
        """Return the line above the text. The LED board's suggestions are named there, each with its LED."""
        says, replaced = self._session.wording.says, editor.draft.state.replaced
        keys = zip(editor.layout.keys, editor.names, editor.labels)
        lent = [
            f"[{key}] {label}" for key, name, label in keys if key in editor.layout.lends and name.startswith("WORD")
        ]
        news = (
            self.said
            or (replaced and says["instead_of"].format(replaced))
            or (self.heard and says["heard"].format(self.heard))
        )
        return "      ".join(filter(None, [*lent, news]))

    def _speak_page(self, page: str, cue: str) -> None:
        """Speak a new page or cue to somebody who cannot read it. That Wake has a second step is spoken to all."""
        session = self._session
        if page != self._page and page in session.wording.says:
            (session.voice.say if page == WAKING else session.prompt)(session.wording.says[page])
        if cue != self._cue:
            session.prompt(cue)
        self._page, self._cue = page, cue

    def _placed(self, editor: Editor) -> tuple[str, ...]:
        """Return the labels to draw. With the LED board, each wide key of a menu also names its LED."""
        if not (self._session.keyboard.on_board and editor.paging.is_menu):
            return editor.labels
        own = map(editor.label, editor.layout.keys)
        return tuple(label and f"[{key}]  {label}" for key, label in zip(own, editor.labels))


def _around_cursor(editor: Editor) -> tuple[str, str]:
    """Return what the screen is given of the text before the cursor, and after it."""
    message = editor.message
    return message[max(0, len(message) // _STRIDE - 1) * _STRIDE :], editor.draft.state.after[:_STRIDE]


def _glimpse(editor: Editor, target: int | None) -> tuple[str, ...]:
    """Return what somebody who sees one key at a time must know before choosing: the suggestions, or a short page."""
    if target is not None:
        return (editor.labels[target],)
    words = tuple(label for name, label in zip(editor.names, editor.labels) if name.startswith("WORD"))
    own = [label for label in editor.labels if label]
    return words or (("   ".join(own),) if len(own) <= _GLIMPSED else ())
