"""Puts together the tools of free spelling: editing, documents, the microphone and the computer."""

import sys
from contextlib import ExitStack, closing
from pathlib import Path

from speller.desktop import what_will_not_work
from speller.feedback.outputs import Outputs
from speller.language.draft import Draft
from speller.loop.session import Session
from speller.rig.run import Run
from speller.settings.schema import Settings
from speller.storage import writing
from speller.tasks.spell.announcements import Announcer
from speller.tasks.spell.computer.computer_keys import ComputerKeys
from speller.tasks.spell.desk import Desk, Sheet, Tool
from speller.tasks.spell.document_keys import DocumentKeys
from speller.tasks.spell.editing_keys import EditingKeys
from speller.tasks.spell.text_store import TextStore
from stimuli.errors import SpellerError


def types_out(run: Run) -> bool:
    """Return whether this run's free spelling can work other programs. Elsewhere `output.keystrokes` sends all."""
    keyboard = run.keyboard
    can_write = "BACKSPACE" in keyboard.layout.keys and not keyboard.settings.replica
    return bool(run.rig.open_desktop) and can_write and sys.platform != "darwin"


def writing_tools(
    stack: ExitStack, run: Run, session: Session, desk: Desk, announcer: Announcer, folder: Path | None, keeps: bool
) -> list[Tool]:
    """Return the tools for a keyboard that can spell. `folder` is the person's, where this is their own writing."""
    tools: list[Tool] = [EditingKeys(desk), DocumentKeys(session, desk, folder, keeps)]
    settings, open_desktop = session.settings, run.rig.open_desktop
    if _starts_out(settings) and (warning := what_will_not_work()):
        run.note(warning)
    if not (open_desktop and types_out(run) and (run.keyboard.sight == "keys" or settings.output.keystrokes)):
        return tools
    sheet = _typed_out(stack, settings, folder if keeps else None)
    computer = stack.enter_context(closing(ComputerKeys(session, desk, announcer, sheet, open_desktop)))
    if _starts_out(settings):
        try:
            computer.type_out()
        except SpellerError as error:  # they can still talk
            run.note(str(error))
    return [*tools, computer]


def _starts_out(settings: Settings) -> bool:
    return settings.output.keystrokes or bool(settings.window.dock)


def _typed_out(stack: ExitStack, settings: Settings, folder: Path | None) -> Sheet:
    """Return the sheet of what goes to other programs. What earlier runs sent there is kept, out of reach."""
    earlier, text = writing.load_in_two(folder, "typed-out") if folder else ("", "")
    (draft := Draft(text, "type out")).seal(anew=True)
    outputs = Outputs(settings.output.model_copy(update={"keystrokes": False}), draft.whole)
    return Sheet(draft, TextStore(folder, "typed-out", None, stack.enter_context(closing(outputs)), earlier))
