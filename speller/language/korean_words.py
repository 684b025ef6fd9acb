"""Korean words as they are written between spaces. wordfreq has only their morphemes."""

import unicodedata
from collections import Counter
from importlib.resources import files

# After a final consonant, after a vowel, and the share of a noun's uses.
_PARTICLES = (
    ("", "", 0.34), ("이", "가", 0.14), ("을", "를", 0.14), ("은", "는", 0.09), ("에", "에", 0.09), ("도", "도", 0.04),
    ("으로", "로", 0.03), ("의", "의", 0.03), ("에서", "에서", 0.03), ("과", "와", 0.02), ("이에요", "예요", 0.02),
)  # fmt: skip
# A morpheme that ends so is likelier a verb's stem, an ending or a particle than a noun.
_BOUND_ENDS = frozenset(
    "하되르들리기이지시추우나가오보주쓰치키히느내끼뜨프쁘꾸누루러려어아여다요데만서로터게고록면럼까니며야죠라자든은는을를에와과도냐네란던걸럽롭렵엽겁섭답받듣먹잡넣랑테께큼듯써"
)
_NOUN_FINALS = ("KIYEOK", "NIEUN", "RIEUL", "MIEUM", "PIEUP", "IEUNG")
_NOUNS = 2500
_LISTED_SHARE = 0.7
_HEAD = 20  # ranks that count about alike


def counts() -> Counter[str]:
    """Return estimated counts of our own list of everyday words, and of common nouns with their particles."""
    import wordfreq

    lines = (files("configs") / "languages" / "ko-words.txt").read_text("utf-8").splitlines()
    forms, everyday = (
        " ".join(line for line in lines if line.startswith(mark)).replace(mark, "").split() for mark in "=+"
    )
    common = [word for word in wordfreq.top_n_list("ko", 12000) if _is_noun(word)][:_NOUNS]
    found = Counter[str](_by_rank(forms, _LISTED_SHARE * 0.65))
    for nouns, share in ((everyday, _LISTED_SHARE * 0.35), (common, 1 - _LISTED_SHARE)):
        for noun, count in _by_rank(nouns, share).items():
            found.update(
                {noun + _fitting(noun, closed, open_): round(count * part) for closed, open_, part in _PARTICLES}
            )
    return found


def _by_rank(words: list[str], share: float) -> dict[str, int]:
    total = sum(1 / (_HEAD + rank) for rank in range(len(words)))
    return {word: round(1e9 * share / total / (_HEAD + rank)) for rank, word in reversed(list(enumerate(words)))}


def _final(word: str) -> str:
    """Return the Unicode name of the last syllable's final consonant, or "" if it has none."""
    return unicodedata.name(unicodedata.normalize("NFD", word)[-1], "").partition("JONGSEONG ")[2]


def _fitting(noun: str, closed: str, open_: str) -> str:
    return closed if _final(noun) and (closed, _final(noun)) != ("으로", "RIEUL") else open_


def _is_noun(word: str) -> bool:
    syllables = len(word) > 1 and all("가" <= char <= "힣" for char in word)
    return syllables and word[-1] not in _BOUND_ENDS and _final(word) in ("", *_NOUN_FINALS)
