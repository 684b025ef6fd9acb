"""Selection-time rules as a TOML file that can be written by hand."""

import json
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from speller.decoding.selection_time.features import BANDS_HZ, FEATURES, PAIRS
from speller.decoding.selection_time.rules import OPEN_RANGE, Group, Rule, RuleSet
from speller.settings.schema import Lower, Section, validated
from speller.storage import disk
from speller.textfiles import nearest, read_toml
from stimuli.errors import SpellerError

_PAIRS = ["/".join(pair) for pair in PAIRS]
_BANDS = [f"{low}-{high}" for low, high in BANDS_HZ]


class _Rule(Section):
    group: Annotated[Group, BeforeValidator(lambda value: str(value).upper())]
    pair: str = "Fp1/Fp2"
    feature: Annotated[str, Lower] = "correlation"
    bands: list[str]
    low: float | None = None
    high: float | None = None
    steps: int = Field(1, ge=1, le=80)
    sign: Literal[1, -1] = 1


class _Rules(Section):
    format: int = disk.FORMAT
    cut_s: float = Field(RuleSet.cut_s, ge=0, le=10)
    repeated: int = Field(RuleSet.repeated, ge=1, le=80)
    lead_s: float = Field(RuleSet.lead_s, ge=0, le=10)
    rules: tuple[_Rule, ...] = ()


def read_rules(path: Path) -> RuleSet:
    """Read and check a file of selection-time rules."""
    values = {"format": disk.FORMAT} | read_toml(path)
    disk.check_format(values, path)
    found = validated(_Rules, values, str(path))
    return RuleSet(tuple(_rule(rule, path) for rule in found.rules), found.cut_s, found.repeated, found.lead_s)


def write_rules(path: Path, rules: RuleSet) -> None:
    """Write selection-time rules as TOML, with electrode pairs, features and bands by name."""
    lines = [
        f"format = {disk.FORMAT}",
        f"cut_s = {rules.cut_s}",
        f"repeated = {rules.repeated}",
        f"lead_s = {rules.lead_s}",
    ]
    for rule in rules.rules:
        named = {
            "pair": _PAIRS[rule.pair],
            "feature": FEATURES[rule.feature],
            "bands": [_BANDS[band] for band in rule.bands],
        }
        lines += ["", "[[rules]]", *(f"{name} = {json.dumps(value)}" for name, value in (vars(rule) | named).items())]
    disk.write_whole(path, "\n".join([*lines, ""]).encode())


def _rule(rule: _Rule, path: Path) -> Rule:
    def index(name: str, known: list[str]) -> int:
        folded, wanted = [each.lower() for each in known], name.lower().replace("–", "-").replace(" ", "")
        if wanted not in folded:
            raise SpellerError(f"{path}: a rule names '{name}'. {nearest(name, known)}")
        return folded.index(wanted)

    needed = 1 if rule.group in "AB" else 2
    low, high = (free if own is None else own for own, free in zip((rule.low, rule.high), OPEN_RANGE[rule.group]))
    if len(rule.bands) != needed or low > high:
        raise SpellerError(
            f"{path}: a rule of group {rule.group} needs {needed} of the bands, and low below high. Mend it."
        )
    bands = tuple(index(name, _BANDS) for name in rule.bands)
    return Rule(
        rule.group,
        index(rule.pair, _PAIRS),
        index(rule.feature, list(FEATURES)),
        bands,
        low,
        high,
        rule.steps,
        rule.sign,
    )
