"""Which of a person's settings go with them to another computer, and which wait there for the carer's word."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from speller.home import DEFAULT_PRESET, config_files, config_folders, find_config
from speller.settings.files import load_keyboard, load_settings, parse_changes
from speller.settings.schema import Settings
from speller.storage.profile import Facts, Profile
from speller.textfiles import read_text
from stimuli.errors import SpellerError

SECRET = ("call.notify", "call.heartbeat")  # they hold tokens, and never leave the computer
# These start a program, name an address or a path, or pass the person's words on. A section stands for all in it.
NEEDS_CONFIRMING = (*SECRET, "computer.shortcuts", "output", "flicker.port", "prediction.listen")
_SIGNAL = "signal"  # stands for `Facts.signal` among the unconfirmed choices
_ANY_SIGNAL = re.compile(r"--(stream|amplifier)=.+")
_PLAIN_SIGNAL = re.compile(r"|--stream=.+|--amplifier=[\w -]+")  # with no port, address or file


def for_export(facts: Facts) -> tuple[Facts, bool]:
    """Return the facts that may leave this computer, and whether any phone or heartbeat was left out."""
    choices = _on_shipped_preset(facts.choices)
    left_out = bool(_among(choices, SECRET))
    kept = {"choices": _without(choices, SECRET), "unconfirmed": _without(facts.unconfirmed, SECRET)}
    return facts.model_copy(update=kept | {"backup_folder": ""}), left_out


def on_import(facts: Facts, replaced: Facts | None) -> Facts:
    """Return imported facts with all that needs confirming turned off.

    What belongs to this computer comes from the profile that is replaced: the phones, the backup, and the time of the
    last spelling, by which `speller start` knows whose keyboard to open.
    """
    here, held = replaced or Facts(name=facts.name), _among(facts.choices, NEEDS_CONFIRMING)
    if facts.choices.get("config", DEFAULT_PRESET) not in _shipped_presets():  # a file could set anything
        held["config"] = facts.choices["config"]
    held = {name: value for name, value in held.items() if here.choices.get(name) != value}  # else it is on already
    choices = {name: value for name, value in facts.choices.items() if name not in held}
    signal = facts.signal if _PLAIN_SIGNAL.fullmatch(facts.signal) else here.signal
    if facts.signal != signal and _ANY_SIGNAL.fullmatch(facts.signal):
        held[_SIGNAL] = facts.signal
    choices |= _among(_on_shipped_preset(here.choices), SECRET)
    preferences = facts.preferences.model_copy(update={"listen": None})  # nobody here has agreed to a microphone
    own = {"preferences": preferences, "spelled": here.spelled, "backup_folder": here.backup_folder, "signal": signal}
    return facts.model_copy(update=own | {"choices": choices, "unconfirmed": facts.unconfirmed | held})


def own_layout(choices: Mapping[str, str]) -> str:
    """Return the text of the layout that these choices use, or "" if that is a shipped one or cannot be read."""
    with suppress(SpellerError, OSError):
        settings = _settings(choices)
        path = config_files("layouts").get(f"{settings.layout}-{settings.language}")
        path = path or find_config("layouts", settings.layout)
        return "" if path.parent == config_folders("layouts")[0] else read_text(path)
    return ""


def described(name: str, value: str) -> str:
    """Return an unconfirmed choice for the carer to read, with nothing in it that is invisible."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in f"{name} = {value}")


def settle(profile: Profile, confirmed: Collection[str]) -> None:
    """Turn these of the unconfirmed choices on, and forget the others. It refuses one that would spoil the set-up."""
    with profile.editing() as facts:
        chosen = {name: value for name, value in facts.unconfirmed.items() if name in confirmed}
        if _ANY_SIGNAL.fullmatch(signal := chosen.pop(_SIGNAL, "")):
            facts.signal = signal
        if (problem := keyboard_problem(facts.choices | chosen)) and not keyboard_problem(facts.choices):
            raise SpellerError(f"Nothing was turned on, since the keyboard would not open. {problem}")
        facts.choices, facts.unconfirmed = facts.choices | chosen, {}


def keyboard_problem(choices: Mapping[str, str]) -> str:
    """Return why the keyboard of these choices cannot be opened on this computer, or "" if it can."""
    try:
        load_keyboard(_settings(choices))
    except SpellerError as error:
        return str(error)
    return ""


def _among(choices: Mapping[str, str], settings: Collection[str]) -> dict[str, str]:
    """Return the choices that set one of these settings, a part of it, or the whole table that it is in."""

    def touches(choice: str) -> bool:
        name = choice.partition("=")[0].strip().lower() + "."  # as `load_settings` reads it
        return any(name.startswith(f"{each}.") or f"{each}.".startswith(name) for each in settings)

    return {name: value for name, value in choices.items() if touches(name)}


def _without(choices: Mapping[str, str], settings: Collection[str]) -> dict[str, str]:
    return {name: choices[name] for name in choices if name not in _among(choices, settings)}


def _settings(choices: Mapping[str, str]) -> Settings:
    changes = [f"{name}={value}" for name, value in choices.items() if name != "config" and value]
    return load_settings(choices.get("config", DEFAULT_PRESET), changes)


def _shipped_presets() -> dict[str, str]:
    return {path.stem: str(path) for path in sorted(config_folders("presets")[0].glob("*.toml"))}


def _on_shipped_preset(choices: Mapping[str, str]) -> dict[str, str]:
    """Return the same choices, with a settings file of this computer spelled out as changes to the nearest preset."""
    with suppress(SpellerError, OSError):  # a file that cannot be read goes by its name
        own, changes = _values(choices.get("config", DEFAULT_PRESET)), []
        for preset, path in _shipped_presets().items():
            differing = {name: own[name] for name, value in _values(path).items() if own[name] != value}
            if None not in differing.values():  # no change can take a value away
                changes.append({name: _as_choice(value) for name, value in differing.items()} | {"config": preset})
        nearest = min(changes, key=len, default={})
        return {**nearest, **choices, "config": nearest["config"]} if nearest else dict(choices)
    return dict(choices)


def _values(config: str) -> dict[str, Any]:
    """Return every setting of a preset or file by its dotted name."""
    settings = load_settings(config)
    return dict(_flattened(settings.model_dump(mode="json") | {"call": settings.call.revealed()}))


def _flattened(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        yield from (
            ((f"{name}.{inner}", value[inner]) for inner in value) if isinstance(value, dict) else [(name, value)]
        )


def _as_choice(value: Any) -> str:
    """Return a value as the console would store it, where text has quotes only if it needs them."""
    is_bare = isinstance(value, str) and value and parse_changes([f"name={value}"]) == {"name": value}
    return str(value) if is_bare else _as_toml(value)


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_as_toml(name)} = {_as_toml(inner)}" for name, inner in value.items() if inner is not None)
        return "{" + ", ".join(pairs) + "}"
    return f"[{', '.join(map(_as_toml, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)
