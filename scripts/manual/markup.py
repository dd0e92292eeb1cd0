"""Pieces of MyST Markdown. Text that comes from a file stays text, whatever signs it holds."""

import re
from collections.abc import Iterable


def text(words: str) -> str:
    """One line in which no sign is markup."""
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(words.split()))


def fenced(content: str, language: str) -> str:
    """A block of code, with a fence that nothing inside can close."""
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`*", content)))
    return f"{fence}{language}\n{content.rstrip()}\n{fence}"


def toctree(pages: Iterable[str], caption: str = "") -> str:
    """Entries of the side bar, which do not show in the page itself."""
    options = [":hidden:", *[f":caption: {caption}"] * bool(caption)]
    return fenced("\n".join([*options, "", *pages]), "{toctree}")


def page(*blocks: str) -> str:
    """The blocks that are not empty, as paragraphs."""
    return "\n\n".join(filter(None, blocks)) + "\n"
