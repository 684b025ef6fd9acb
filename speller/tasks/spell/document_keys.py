"""The page of documents, which the person names, reopens and has read aloud."""

from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal

from speller.language import words
from speller.language.draft import Draft
from speller.language.editor import Outcome
from speller.language.paging import MESSAGES
from speller.loop.session import Session
from speller.storage import disk, documents
from speller.storage.documents import Document
from speller.tasks.spell.desk import Desk, Sheet, Tool
from speller.tasks.spell.text_store import TextStore
from stimuli.errors import SpellerError
from stimuli.layout import MAIN

DOCUMENTS = "documents"
_OPEN_KEYS = ("READ_ALOUD", "CLOSE_DOCUMENT", "RENAME_DOCUMENT")


class _DocumentStore(TextStore):
    """Keeps a document's text, or its name."""

    def __init__(self, folder: Path | None, number: int, document: Document, part: Literal["name", "text"]) -> None:
        super().__init__(folder, "text")
        self._number, self._document, self._part = number, document, part

    def _write(self, text: str) -> None:
        setattr(self._document, self._part, " ".join(text.split()) if self._part == "name" else text)
        self._document.changed = disk.timestamp()
        if self._folder:
            documents.save(self._folder, self._number, self._document)


class DocumentKeys(Tool):
    """Opens documents on the desk. They are read from `folder`, and written there only if the run `keeps`."""

    def __init__(self, session: Session, desk: Desk, folder: Path | None, keeps: bool) -> None:
        self._session, self._desk, self._folder = session, desk, folder if keeps else None
        self._documents, self._sheets = dict[int, Document](), dict[int, Sheet]()
        self._number, self._unread = 0, deque[str]()
        try:
            self._documents = documents.load_all(folder) if folder else {}
        except (OSError, SpellerError) as error:  # they can still talk, and write new ones
            notice = f"The documents cannot be opened. {error}"
            session.listeners.notices.append(lambda: notice)
        if left_open := [number for number, each in self._documents.items() if each.is_open]:
            self._open(left_open[0])
        session.listeners.reviewers.append(self._read_on)

    @property
    def tag(self) -> str:
        """The open document's name, or that one is being named."""
        purpose, says = self._desk.sheet.draft.purpose, self._session.wording.says
        return says["naming"] if purpose == "name" else self._title(self._number) if purpose == "write" else ""

    def keys(self, page: str) -> Mapping[str, str]:
        purpose = self._desk.sheet.draft.purpose
        if purpose == "name":
            return {"NAME_DONE": ""} if page in (MAIN, MESSAGES) else {}
        if page != DOCUMENTS:
            return {"MY_DOCUMENTS": ""} if page == MESSAGES and purpose != "secret" else {}
        others = [number for number in self._documents if number != self._number or purpose != "write"]
        own = dict.fromkeys([*_OPEN_KEYS * (purpose == "write"), "NEW_DOCUMENT"], "")
        return own | {f"DOCUMENT_{number}": self._title(number) for number in others}

    def grant(self, outcome: Outcome) -> bool:
        editor, name = self._desk.editor, outcome.name
        self._unread.clear()  # any key ends the reading
        if editor.draft.purpose == "name" and name in ("NAME_DONE", "ENTER"):
            self._open(self._number)
            return True
        if name not in self.keys(editor.page):
            return False
        if name == "MY_DOCUMENTS":
            editor.paging.open(DOCUMENTS)
        elif name == "READ_ALOUD":
            self._unread.extend(filter(None, words.sentences(editor.draft.whole)))
            editor.paging.open(MAIN)
        elif name == "CLOSE_DOCUMENT":
            self._desk.open(self._desk.conversation)
        elif name.startswith("DOCUMENT_"):
            self._open(int(name.removeprefix("DOCUMENT_")))
        else:
            self._name(new=name == "NEW_DOCUMENT")
        return True

    def after_key(self, outcome: Outcome) -> None:
        """Note on the disk which document is open."""
        at_work = self._desk.sheet.draft.purpose in ("write", "name")
        for number, document in self._documents.items():
            if document.is_open != (is_open := at_work and number == self._number):
                document.is_open = is_open
                if self._folder:
                    with suppress(OSError, SpellerError):  # its text is kept by its store, which tells of a full disk
                        documents.save(self._folder, number, document)

    def _title(self, number: int) -> str:
        return self._documents[number].name or self._session.wording.says["untitled"].format(number)

    def _name(self, new: bool) -> None:
        if new:
            self._number = documents.next_number(self._folder, self._documents)
            self._documents = {self._number: Document()} | self._documents
        self._desk.open(self._sheet(self._number, "name"))

    def _open(self, number: int) -> None:
        if number not in self._sheets:
            self._sheets[number] = self._sheet(number, "text")
        self._number = number
        self._desk.open(self._sheets[number])

    def _sheet(self, number: int, part: Literal["name", "text"]) -> Sheet:
        document = self._documents[number]
        draft = Draft(getattr(document, part), "name" if part == "name" else "write")
        return Sheet(draft, _DocumentStore(self._folder, number, document, part))

    def _read_on(self) -> None:
        """Give the voice one sentence at a time, so that a key or a call is never kept waiting for a whole page."""
        session = self._session
        if session.guarding.paused or session.guarding.calling:
            self._unread.clear()
        if self._unread and not session.is_speaking:
            session.voice.say(self._unread.popleft())
