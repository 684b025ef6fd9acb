"""The conversation so far, written out as a language model reads it best."""

import re

from speller.language.words import starts_sentence

# It sets the tone: short, plain, spoken sentences.
_OPENING = """\
Everyday conversations.
You: How are you feeling?
Me: I'm fine, thank you.
You: Do you want to come with us?
Me: No, I don't think so. I have to work.
You: I'll be home late tonight.
Me: Okay. Do you want me to wait for you?
You: What do you think?
Me: That's a good idea.
Me: Can you get me something to drink?
Me: Where are you going?
Me: Please let me know."""
_SENTENCE = re.compile(r"[^.?!\n]*(?:[.?!\n]+|$)")
_STRIDE = 400  # characters. The start moves on in such strides, since each move makes the model read all again
_LONGEST_REMARK = 300


class Conversation:
    """The partner's last three remarks, which are woven into the typed text to prompt the language model."""

    def __init__(self) -> None:
        self._remarks: list[tuple[int, str]] = []  # the partner's, each with the length of the text at the time

    def hear(self, remark: str, text: str) -> None:
        """Note a remark that the partner made when the person had typed `text`."""
        self._remarks = [*self._remarks[-2:], (len(text), " ".join(remark.split())[-_LONGEST_REMARK:])]

    def context(self, text: str) -> str:
        """Return the model's prompt: the typed sentences and the partner's remarks, as a dialogue.

        `text` ends where a word is to begin. A remark comes before the sentence that it interrupted.
        """
        start = max(0, (len(text) - _STRIDE // 4) // _STRIDE * _STRIDE)
        found = [(match.end(), match[0].strip()) for match in _SENTENCE.finditer(text, start) if match[0].strip()]
        found += [(len(text), "")] * starts_sentence(text)
        places = [end for end, _ in found[:-1]] + [float("inf")]
        lines = [(place, 0, f"Me: {_tidied(sentence)}".strip()) for place, (_, sentence) in zip(places, found)]
        lines += [(place, 1, f"You: {remark}") for place, remark in self._remarks if place >= start]
        return "\n".join([_OPENING, *(line for *_, line in sorted(lines, key=lambda each: each[:2]))])


def _tidied(sentence: str) -> str:
    return re.sub(r"\bi\b", "I", sentence[:1].upper() + sentence[1:])
