"""Every setting, with its default and its limits. docs/settings.md explains them."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, SecretStr, ValidationError, model_validator

from speller.textfiles import nearest
from stimuli.errors import SpellerError
from stimuli.stage import Colours, Texture

LONGEST_SELECTION_S = 60.0
Lower = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Listed = BeforeValidator(lambda value: value.replace(",", " ").split() if isinstance(value, str) else value)
Device = Literal["screen", "board", "speaker"]


class Section(BaseModel):
    """The base of every group of settings. It is frozen, and refuses unknown names, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, protected_namespaces=())


class Flicker(Section):
    """The settings of any light that flickers, on the screen or on the LED board."""

    device: Annotated[Literal["screen", "board"], Lower] = "screen"
    longest_s: float = Field(default=5.0, ge=0.3, le=30)
    contrast: float = Field(default=1.0, ge=0.05, le=1)
    texture: Annotated[Texture, Lower] = "plain"
    rest_after_s: float = Field(default=120.0, ge=5, le=600)
    rest_s: float = Field(default=8.0, ge=1, le=120)
    port: str = ""
    brightness: float = Field(default=0.5, ge=0.01, le=1)
    duty: float = Field(default=0.5, ge=0.01, le=0.99)


class Decoding(Section):
    """The choice of decoder and channels, and of when a selection stops."""

    decoder: Annotated[str, Lower] = "default"
    stop: Annotated[Literal["posterior", "fixed", "t-test"], Lower] = "posterior"
    confidence: float = Field(default=0.95, ge=0.8, le=0.9999)
    window_s: float | None = Field(default=None, ge=0.1, le=LONGEST_SELECTION_S)
    forced: bool = False
    adapt: bool = True
    second_opinion: bool = True
    follow_pace: bool = True
    channels: Annotated[tuple[str, ...], Listed] = ()


class Calibration(Section):
    """The length and pace of a calibration."""

    selections: int | None = Field(default=None, ge=2, le=1000)
    most_selections: int = Field(default=18, ge=2, le=1000)
    pause_s: float = Field(default=0.0, ge=0, le=60)
    rounds: int = Field(default=3, ge=1, le=100)
    gaze_s: float = Field(default=1.6, ge=0.3, le=30)

    @property
    def planned(self) -> int:
        """The number of selections to plan for: the fixed number if there is one, else the most."""
        return self.selections or self.most_selections


class Prediction(Section):
    """The settings of word suggestions, the prior over keys, and the language model."""

    prior: bool = True
    suggestions: bool = True
    model: str = "HuggingFaceTB/SmolLM2-135M"
    listen: bool = False
    model_languages: Annotated[tuple[str, ...], Listed] = ("en",)


class Speech(Section):
    """The voice, its volume, and whether letters and words are spoken as they are typed."""

    voice: str = "system"
    letters: bool = True
    words: bool = True
    volume: int = Field(default=4, ge=1, le=5)

    @model_validator(mode="after")
    def _voice_is_known(self) -> "Speech":
        if not re.fullmatch(r"system(:.+)?|piper|.*\.onnx", self.voice, re.IGNORECASE):
            raise ValueError(f"there is no voice '{self.voice}'. Choose system, piper, or the path of an .onnx file")
        return self


class Output(Section):
    """Where the text goes besides the screen, and whether free spelling publishes its markers on LSL."""

    keystrokes: bool = False
    clipboard: bool = False
    file: str = ""
    publish: bool = False


class Window(Section):
    """Where the keyboard's window lies, and the size and colours of its text."""

    fullscreen: bool = True
    size: tuple[Annotated[int, Field(ge=320, le=16384)], Annotated[int, Field(ge=240, le=16384)]] = (1280, 720)
    screen: int = Field(default=0, ge=-1)
    text_size: float = Field(default=1.0, ge=0.7, le=1.5)
    colours: Annotated[Colours, Lower] = "usual"
    dock: Annotated[Literal["", "bottom", "top"], Lower] = ""


class Gaze(Section):
    """Where an eye tracker is found, and how long a look must last to type by itself. With 0 it never does."""

    source: str = "auto"
    dwell_s: float = Field(default=0.0, ge=0, le=2.5)

    @model_validator(mode="after")
    def _dwell_outlasts_a_glance(self) -> "Gaze":
        if 0 < self.dwell_s < 0.3:
            raise ValueError("a dwell_s under 0.3 would type at every glance. Choose a longer one, or 0 for none")
        return self


class Shortcut(Section):
    """A key that the carer has listed: a chord such as ctrl+s, or a program with its arguments."""

    label: str = Field(min_length=1, max_length=60)
    keys: str = ""
    program: tuple[str, ...] = ()
    ask: bool = False

    @model_validator(mode="after")
    def _does_one_thing(self) -> "Shortcut":
        if bool(self.keys) == bool(self.program):
            raise ValueError(f"give the shortcut '{self.label}' either keys or a program")
        return self


class Computer(Section):
    """What the person can start on the computer."""

    shortcuts: tuple[Shortcut, ...] = ()


class Switch(Section):
    """The key or mouse click that the person's switch sends, and how long it must be held to make a call."""

    key: Annotated[str, BeforeValidator(lambda value: str(value).strip().lower())] = ""  # a digit is read as a number
    hold_s: float = Field(default=2.0, ge=0, le=30)

    @property
    def is_typed(self) -> bool:
        """Whether its key also comes up in text."""
        return len(self.key) == 1 or self.key in ("space", "return")

    @model_validator(mode="after")
    def _key_is_known(self) -> "Switch":
        if not re.fullmatch(r"|[a-z0-9]|f([1-8]|1[0-2])|space|return|tab|up|down|left|right|click", self.key):
            raise ValueError(
                f"'{self.key}' cannot be a switch. Choose a letter, a digit, f1 to f8, f10 to f12, space, return, "
                "tab, up, down, left, right or click"
            )
        return self


def _addresses(value: object) -> object:
    """Split text into URLs. A comma parts two only where another follows, since one may hold commas of its own."""
    if not isinstance(value, str):
        return value
    return [url for part in re.split(r"\s+|,(?=[\"']?\w+://)", value.strip(" []")) if (url := part.strip("\"',"))]


class Calling(Section):
    """Where a call goes besides the speaker. The addresses hold tokens, so they never print."""

    notify: Annotated[tuple[SecretStr, ...], BeforeValidator(_addresses)] = ()
    heartbeat: SecretStr = SecretStr("")
    words: bool = False

    def revealed(self) -> dict[str, Any]:
        """Return the settings with their addresses in the clear, for whoever sends to them."""
        notify = [url.get_secret_value() for url in self.notify]
        return {"notify": notify, "heartbeat": self.heartbeat.get_secret_value(), "words": self.words}

    @model_validator(mode="after")
    def _addresses_are_urls(self) -> "Calling":
        for number, url in enumerate(self.revealed()["notify"], 1):
            if not re.match(r"\w+://", url):
                raise ValueError(f"phone address {number} is no URL. Write it like ntfy://TOPIC")
        if not re.fullmatch(r"|https?://\S+", self.heartbeat.get_secret_value()):
            raise ValueError("heartbeat is no web address. Write one that begins with https://")
        return self


class Recordings(Section):
    """How much of daily use is kept."""

    daily_gb: float = Field(default=5.0, ge=0, le=10_000)


Own = TypeVar("Own", bound=Section)


class Settings(Section):
    """The settings that every paradigm shares. The registry adds each paradigm's own sections."""

    title: str = ""
    advice: str = ""
    replica: bool = False
    paradigm: str
    layout: str = "grid"
    language: Annotated[str, Lower] = "en"
    other_language: Annotated[str, Lower] = ""
    pause_s: float = Field(default=2.0, ge=0.2, le=60)
    sleep_after_s: float = Field(default=180.0, ge=0, le=86400)
    flicker: Flicker = Flicker()
    decoding: Decoding = Decoding()
    calibration: Calibration = Calibration()
    prediction: Prediction = Prediction()
    speech: Speech = Speech()
    output: Output = Output()
    window: Window = Window()
    switch: Switch = Switch()
    gaze: Gaze = Gaze()
    computer: Computer = Computer()
    call: Calling = Calling()
    recordings: Recordings = Recordings()

    def section(self, name: str, kind: type[Own]) -> Own:
        """Return one of a paradigm's own sections, typed as `kind`."""
        found = getattr(self, name)
        assert isinstance(found, kind)
        return found

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """Return a checked copy with these changes, given as nested tables or by dotted names."""
        return validated(type(self), merged(self.model_dump(), changes), "The settings")

    @property
    def cue_s(self) -> float:
        """The pause before a cued key."""
        return max(self.pause_s, self.calibration.pause_s)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return `base` with the changes, given as nested tables or by dotted names, merged in at every depth."""
    result = dict(base)
    for dotted, value in changes.items():
        name, _, inner = dotted.partition(".")
        value = {inner: value} if inner else value
        nested = isinstance(value, Mapping) and isinstance(result.get(name, {}), Mapping)
        result[name] = merged(result.get(name, {}), value) if nested else value
    return result


Model = TypeVar("Model", bound=BaseModel)


def validated(schema: type[Model], values: Mapping[str, Any], source: str) -> Model:
    """Return the values as a `schema`, or raise a SpellerError that names `source` and explains up to five faults."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        raise SpellerError(f"{source}: " + " ".join(_explain(schema, fault) for fault in error.errors()[:5])) from error


def _explain(schema: type[BaseModel], fault: Mapping[str, Any]) -> str:
    name = ".".join(str(part) for part in fault["loc"] if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        known = _names(schema)
        misplaced = [other for other in known if other.rpartition(".")[2] == fault["loc"][-1]]
        return f"there is no setting '{name}'. {nearest(misplaced[0] if misplaced else name, known)}"
    if fault["type"] == "missing":
        return f"'{name}' is missing. Add it."
    message = fault["msg"].removeprefix("Value error, ")
    message = "write a list, like [1, 2]" if fault["type"] in ("tuple_type", "list_type") else message
    if not name:
        return f"{message}."
    unquoted = isinstance(fault["input"], dict) or name.startswith("call")  # an address may hold a token
    return f"[{name}] {message}." if unquoted else f"{name} is {fault['input']!r}: {message}."


def _names(schema: type[BaseModel]) -> list[str]:
    names = []
    for name, field in schema.model_fields.items():
        inner = get_args(field.annotation)[0] if get_origin(field.annotation) is tuple else field.annotation
        nested = isinstance(inner, type) and issubclass(inner, BaseModel)
        names += [name, *(f"{name}.{rest}" for rest in (_names(inner) if nested else []))]  # type: ignore[arg-type]
    return names
