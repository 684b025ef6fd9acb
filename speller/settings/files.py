"""Loads presets, users' settings files and layouts."""

import tomllib
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import Field

from speller.home import config_files, config_folders, find_config
from speller.language.wording import Wording
from speller.log import without_addresses
from speller.loop.keyboard import Keyboard
from speller.paradigms.registry import AllSettings, paradigm_of
from speller.settings.old_layouts import with_words_kept
from speller.settings.schema import Section, Settings, merged, validated
from speller.textfiles import read_toml
from stimuli.errors import SpellerError
from stimuli.layout import MAIN, USUAL_GAP, Layout


class _LayoutFile(Section):
    pages: dict[str, list[str]]
    menus: dict[str, str] = {}
    start: str = MAIN
    lends: str = ""
    gap: float = Field(default=USUAL_GAP, ge=0.05, le=0.6)
    format: int | None = None


class _LanguageFile(Section):
    phrases: tuple[str, ...]
    labels: dict[str, str]
    says: dict[str, str]
    spoken: dict[str, str]
    notices: dict[str, str] = {}


def load_settings(name: str, changes: Iterable[str] = (), beside: Path = Path()) -> Settings:
    """Load a preset or a settings file, with changes written as `section.name=value`."""
    path = find_config("presets", name, beside)
    return validated(AllSettings, _values(path, depth=0), str(path)).changed(parse_changes(changes))


def load_keyboard(settings: Settings) -> Keyboard:
    """Return the keyboard that the settings describe: their paradigm on their layout."""
    return paradigm_of(settings).keyboard(settings, load_layout(settings.layout, settings.language))


def parse_changes(changes: Iterable[str]) -> dict[str, Any]:
    """Turn texts like `section.name=value` into values by dotted name. A value is read as TOML, or else as text."""
    return dict(map(_change, changes))


def _values(path: Path, depth: int) -> dict[str, Any]:
    values = read_toml(path)
    if (layout := path.parent / str(values.get("layout"))).is_file():
        values["layout"] = str(layout.resolve())
    if "extends" not in values:
        return values
    if depth > 10:
        raise SpellerError(f"{path} extends itself. Name another preset after `extends`.")
    parent = find_config("presets", str(values.pop("extends")), path.parent)
    return merged(_values(parent, depth + 1), values)


def _change(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals or "://" in name:
        raise SpellerError(f"'{without_addresses(text)}' sets nothing. Write it like decoding.confidence=0.99.")
    try:
        return name.lower(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return name.lower(), value


def load_layout(name: str, language: str = "en") -> Layout:
    """Load a layout by name or path.

    Other languages than English use the layout `NAME-LANGUAGE`. A path is taken as it is.
    """
    known = config_files("layouts")
    if language != "en" and name in known and not name.endswith(f"-{language}"):
        if f"{name}-{language}" not in known:
            raise SpellerError(
                f"The layout '{name}' does not exist in the language '{language}'. Choose from "
                f"{', '.join(languages(name))}, or add layouts/{name}-{language}.toml to the speller's data folder."
            )
        name = f"{name}-{language}"
    path = find_config("layouts", name)
    found = validated(_LayoutFile, read_toml(path), str(path))
    try:
        pages, menus = with_words_kept(found.pages, found.menus, found.start, found.format)
        return Layout.from_rows(pages, menus, found.start, found.lends, found.gap)
    except SpellerError as error:
        raise SpellerError(f"{path}: {error}") from error


def languages(layout: str) -> list[str]:
    """Return the codes of the languages in which this layout exists, English first."""
    endings = (name.removeprefix(f"{layout}-") for name in config_files("layouts") if name.startswith(f"{layout}-"))
    codes = [ending for ending in endings if len(ending) <= 3]
    return ["en", *sorted(codes, key=lambda code: code != "ko")]  # the order decides what Options offers by default


def load_wording(language: str) -> Wording:
    """Load a language's wording.

    A user's file changes the shipped one, and English fills in whatever both leave out.
    """
    paths = [folder / f"{name}.toml" for name in ("en", language) for folder in config_folders("languages")]
    paths = [path for path in paths if path.is_file()]
    values: dict[str, Any] = reduce(_overlaid, map(read_toml, paths))
    found = validated(_LanguageFile, values, str(paths[-1]))
    phrases, categories = _in_categories(found.phrases)
    return Wording(found.labels, found.says, phrases, categories, found.spoken, found.notices, language)


def _in_categories(lines: Iterable[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the phrases and the category of each. A line like `## Care` starts a category."""
    category, found = "", []
    for line in lines:
        if line.startswith("## "):
            category = line.removeprefix("## ")
        else:
            found.append((line, category))
    return tuple(phrase for phrase, _ in found), tuple(category for _, category in found)


def _overlaid(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Return `base` with `own` laid over it, table by table.

    `merged` would not do: it splits names at full stops, and a notice may hold one.
    """
    tables = [name for name in own if isinstance(own[name], dict) and isinstance(base.get(name), dict)]
    return base | own | {name: base[name] | own[name] for name in tables}
