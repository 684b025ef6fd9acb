"""A spelling run, free or copying, with all that is loaded before it and kept after it."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial

from speller.decoding.model import Model
from speller.feedback.outputs import Outputs
from speller.language.copying import Copy
from speller.language.editor import Editor
from speller.loop.keyboard import Keyboard
from speller.loop.pace import Pace
from speller.loop.selector import Selector
from speller.loop.session import Session, Stopped
from speller.loop.showing import Marker
from speller.paradigms.registry import decoder_of
from speller.rig.run import Run, session_for, warn_first
from speller.settings.files import load_wording
from speller.settings.schema import Settings
from speller.storage import calibrations, models, writing
from speller.storage.profile import Profile
from speller.tasks import cueing
from speller.tasks.personal import Known, on_montage
from speller.tasks.spell.announcements import Announcer
from speller.tasks.spell.desk import Desk, Tool
from speller.tasks.spell.forecasting import forecasting
from speller.tasks.spell.hearing import Hearing
from speller.tasks.spell.languages import load_language, other_language, own_name
from speller.tasks.spell.preferences import LivePreferences
from speller.tasks.spell.spelling import Spelling
from speller.tasks.spell.text_store import TextStore
from speller.tasks.spell.toolbox import types_out, writing_tools
from stimuli.errors import SpellerError
from stimuli.layout import Layout

_SAVE_EVERY = 25  # selections between two saves of what was learned
_SIMULATED_PATIENCE = 12  # times the fewest selections, after which a simulated person gives up


@dataclass
class Writer:
    """All that is read from disk for a run, so that a bad file is refused before anything opens."""

    keyboard: Keyboard
    copies: Sequence[Copy] = ()
    profile: Profile | None = None  # whose text, words and phrases are used
    keeps: bool = True  # whether text, words and what the decoder learns are written back
    greets: bool = True
    simulated: bool = False
    decisions: list[Marker] = field(default_factory=list)
    copied: list[str] = field(default_factory=list)  # the copies that were finished

    def __post_init__(self) -> None:
        profile, settings = self.profile, self.keyboard.settings
        if settings.output.keystrokes and settings.switch.is_typed:
            raise SpellerError(
                f"With output.keystrokes, the speller would press the switch '{settings.switch.key}' itself. "
                "Set switch.key to a key that types nothing, such as f12 or click."
            )
        self.kind = writing.kind_of(self.keyboard.layout, bool(self.copies), self.simulated)
        self.earlier, self.text = (
            writing.load_in_two(profile.folder, self.kind) if profile and not self.copies else ("", "")
        )
        self.language = load_language(settings, self.keyboard.layout, profile)
        self.predictor = self.language.predictor

    def editor(self, copying: str | None) -> Editor:
        """Return an editor on the person's text, or an empty one for copying."""
        text, suggests = "" if copying else self.text, self.keyboard.settings.prediction.suggestions
        return Editor(self.keyboard.layout, self.language.wording, text, self.predictor, copying, suggests)


def copies_of(texts: Sequence[str], keyboard: Keyboard) -> list[Copy]:
    """Return the texts as copies, or refuse one that the keyboard cannot spell."""
    return [Copy(text, keyboard.layout, load_wording(keyboard.settings.language)) for text in texts]


def spell(run: Run, writer: Writer, known: Known) -> None:
    """Run free spelling or the writer's copies, and leave the text and the decisions in `writer`."""
    settings = run.keyboard.settings
    calibration, history, notes = on_montage(known, settings, run.rig.source.montage)
    run.note(*notes, *filter(None, [writer.language.notice]))
    start = {"calibration": calibration, "history": history}
    task = "copy" if writer.copies else "spell"
    with session_for(run, task, calibration.band, calibration.channels, start) as session, ExitStack() as stack:
        stack.enter_context(forecasting(run, settings, writer.predictor))
        warn_first(run)
        if writer.predictor:
            writer.predictor.await_model(writer.text)
            session.listeners.notices.append(partial(getattr, writer.predictor.model, "notice", ""))
        decoder = decoder_of(settings)()
        selector = Selector(decoder, settings.decoding, session.buffer, calibration.trials, history.trials)
        spelling = _spelling(stack, run, session, selector, writer)
        spelling.pace = Pace(run.keyboard.guessed_search_s, known.search_s)
        save = partial(_save_learned, run, writer, selector, history, spelling.pace)
        stack.callback(save)
        spelling.on_decision += [writer.decisions.append, lambda _: None if selector.number % _SAVE_EVERY else save()]
        try:
            _go(session, spelling, writer)
        except Stopped:
            raise
        except Exception as error:
            _report_crash(run, session, error)
        finally:
            draft = spelling.desk.sheet.draft
            writer.text = draft.whole if draft.purpose == "type out" else spelling.desk.conversation.draft.whole


def _spelling(stack: ExitStack, run: Run, session: Session, selector: Selector, writer: Writer) -> Spelling:
    desk, announcer = _desk(stack, run, session, writer), Announcer(session)
    preferences = LivePreferences(session, desk, announcer, writer.profile, writer.keeps and not writer.simulated)
    tools: list[Tool] = [
        stack.enter_context(closing(Hearing(session, desk, announcer, preferences, not writer.copies)))
    ]
    if not writer.copies and (other := other_language(run.keyboard)):
        desk.editor.other_language = own_name(other[0].language)
        preferences.switch_language = partial(next, _switching(stack, run, session, writer, desk, other))
    if (
        writer.kind in ("text", "simulated")
        and "BACKSPACE" in run.keyboard.layout.keys
        and not session.settings.replica
    ):
        folder = writer.profile.folder if writer.profile and writer.kind == "text" else None
        tools += writing_tools(stack, run, session, desk, announcer, folder, writer.keeps)
    return Spelling(session, selector, desk, announcer, preferences, tools)


def _desk(stack: ExitStack, run: Run, session: Session, writer: Writer) -> Desk:
    """Return the desk with the conversation on it. That becomes keystrokes only where there is no typing out."""
    keystrokes = session.settings.output.keystrokes and (bool(writer.copies) or not types_out(run))
    output = session.settings.output.model_copy(update={"keystrokes": keystrokes})
    outputs = stack.enter_context(closing(Outputs(output, writer.text)))
    session.listeners.notices.append(lambda: outputs.notice)
    folder = writer.profile.folder if writer.profile and writer.keeps else None
    store = TextStore(folder, writer.kind, writer.predictor, outputs, writer.earlier)
    return stack.enter_context(closing(Desk(writer.editor(None), store, session.keep_secret)))


def _switching(
    stack: ExitStack,
    run: Run,
    session: Session,
    writer: Writer,
    desk: Desk,
    other: tuple[Settings, Layout],
) -> Iterator[None]:
    """Change to the other language or back, at each step. That one is loaded only when it is first wanted."""
    coming = load_language(*other, writer.profile)
    stack.enter_context(forecasting(run, coming.settings, coming.predictor))
    present, editor = writer.language, desk.editor
    while True:
        present, coming = coming, present._replace(wording=editor.wording)
        editor.change_language(present.layout, present.wording, present.predictor)
        editor.other_language = own_name(coming.wording.language)
        desk.sheet.store.predictor = present.predictor
        session.speak_in(present.wording)
        yield


def _go(session: Session, spelling: Spelling, writer: Writer) -> None:
    if writer.copies and writer.greets:
        cueing.introduce(session, "Copy spelling", "Copy the text at the top. The next key is named beside it.")
    else:
        session.voice.say(session.wording.says[session.keyboard.instruction])
    if not writer.copies:
        spelling.spell()
    for copy in writer.copies:
        spelling.desk.begin_copy(writer.editor(copy.text))
        spelling.copy(copy, _SIMULATED_PATIENCE * (len(copy.path) + 1) if session.rig.simulated else float("inf"))
        writer.copied.append(spelling.editor.text)
        session.mark({"event": "copied", "asked": copy.text, "typed": spelling.editor.text})
        if copy.text[-1].isalpha() and len(copy.text) > 1 and session.settings.speech.words:
            session.voice.say(spelling.editor.text)
        session.insist(lambda: session.wait(min(1.0, session.settings.pause_s)))
    session.voice.finish()


def _report_crash(run: Run, session: Session, error: Exception) -> None:
    known = isinstance(error, SpellerError)
    reason = str(error) if known else f"Decoding failed ({type(error).__name__}). The text is kept; start again."
    if session.guarding.is_keyboard and not (run.rig.simulated or run.remote):  # the console starts it again
        run.note(reason)
        session.hold(reason)
    raise SpellerError(reason) from error


def _save_learned(run: Run, writer: Writer, selector: Selector, like: Model, pace: Pace) -> None:
    if not (writer.profile and writer.keeps and selector.decoding.adapt and selector.number):
        return
    path = calibrations.learned_path(writer.profile, run.keyboard, run.rig.simulated)
    about = calibrations.describe(run.keyboard, run.rig.simulated)
    about.search_s = pace.usual_s
    try:
        models.save(path, replace(like, trials=tuple(selector.history)), about)
    except (OSError, SpellerError):
        run.note("What the decoder learned today could not be saved. Check the disk.")
