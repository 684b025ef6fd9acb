"""The person's drafts: the conversation, a document, or what goes to another program. One of them is open."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from speller.language.draft import Draft
from speller.language.editor import Editor, Outcome
from speller.language.paging import MESSAGES
from speller.tasks.spell.text_store import TextStore
from stimuli.layout import MAIN, MORE


@dataclass
class Sheet:
    """A draft, and where it is kept."""

    draft: Draft
    store: TextStore
    saved: str = field(init=False)
    passed_on: str = field(init=False)

    def __post_init__(self) -> None:
        self.saved = self.passed_on = self.draft.whole


class Desk:
    """Knows which sheet the editor writes on, and keeps each change to it. No sheet is lost by opening another."""

    def __init__(self, editor: Editor, store: TextStore, on_secret: Callable[[bool], None] = lambda on: None) -> None:
        self.editor, self._on_secret = editor, on_secret
        self.sheet = self.conversation = Sheet(editor.draft, store)
        self._stores = [store]

    @property
    def notice(self) -> str:
        """Why a text is not on the disk, if one is not."""
        return next((store.notice for store in self._stores if store.notice), "")

    def open(self, sheet: Sheet) -> None:
        """Write on this sheet from now on, at the main page."""
        self.keep()
        self.sheet, sheet.store.predictor = sheet, self.editor.predictor
        self._stores += [sheet.store] * (sheet.store not in self._stores)
        self.editor.open(sheet.draft)
        self.editor.paging.open(MAIN)
        self._on_secret(self.editor.is_secret)

    def begin_copy(self, editor: Editor) -> None:
        """Go on with another editor, whose text is kept in place of the conversation."""
        self.editor = editor
        self.sheet = self.conversation = Sheet(editor.draft, self.conversation.store)

    def keep(self) -> None:
        """Write the open sheet to the disk if it has changed, and try again whatever could not be written."""
        for store in self._stores:
            store.retry()
        if (whole := self.sheet.draft.whole) != self.sheet.saved:
            self.sheet.store.save(whole)
            self.sheet.saved = whole

    def pass_on(self, restored: bool) -> None:
        """Send the open sheet's change to the outputs, and learn its words."""
        sheet = self.sheet
        if sheet.draft.whole != sheet.passed_on:
            sheet.store.pass_on(sheet.passed_on, sheet.draft.whole, restored)
            sheet.passed_on = sheet.draft.whole

    def close(self) -> None:
        """Save what is left."""
        for store in self._stores:
            store.close()


class Tool:
    """Keys that do more than type. Each kind overrides what it needs."""

    @property
    def tag(self) -> str:
        """What stands beside the text while the tool is in use."""
        return ""

    def keys(self, page: str) -> Mapping[str, str]:
        """Return the names of its keys on a page, each with its label, or with "" for the wording's."""
        return {}

    def grant(self, outcome: Outcome) -> bool:
        """Carry out a key, and return whether it was this tool's. The page stays unless the tool turns it."""
        return False

    def after_key(self, outcome: Outcome) -> None:
        """Follow up any key, once its change is kept."""

    def catch_up(self) -> bool:
        """Take in what has happened outside, before a try. Returns whether that may have changed the keyboard."""
        return False


def opening_key(editor: Editor, page: str, name: str) -> dict[str, str]:
    """Return a tool's first key if it belongs on this page: where the layout names it, or else under Messages."""
    is_named = any(name in names for names in editor.layout.pages.values())
    return {name: ""} if page in (MAIN, MORE) or (page == MESSAGES and not is_named) else {}
