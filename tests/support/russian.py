"""Finds English where there should be none."""

import re

_SMALL_WORDS = "the|is|are|was|has|have|not|of|and|for|with|from|that|this|it|be|must|give|run|no|to|in|or|at|by"
_TYPED = re.compile(
    r"`[^`]*`|\"[^\"\n]*\"|«[^»\n]*»|'[^'\n]*'|\{[^}]*\}|\[[^\]]*\]|\bdaq [a-z]+[^.,\n]*|--[\w-]+(?: [a-z]+)?|\w+ = \S+"
)
_SENTENCE = re.compile(
    rf"(?<![\w/.-])(?:(?:{_SMALL_WORDS}) [a-z]{{2,}}|[a-z]{{2,}} (?:{_SMALL_WORDS}))(?![\w/-])", re.IGNORECASE
)


def english_in(text):
    """The lines that have two English words in a row, outside commands, keys and quotes."""
    return [line for line in text.splitlines() if _SENTENCE.search(_TYPED.sub("•", line))]
