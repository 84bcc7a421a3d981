"""Tell which language and script a typed line is likely to be in."""

import re

from saywhat.knowledge.sounds import kana, spelling

ROMAJI_LETTERS = 12
"""Anything shorter that could be romaji is more likely a name."""


def styles(text: str, languages: tuple[str, ...]) -> list[str]:
    """The styles to try, likeliest first."""
    folded = spelling.fold(text)
    script = "ja" if kana.JAPANESE_SCRIPT.search(folded) else "romaji"
    if len(languages) == 1:
        return [script if languages == ("ja",) else "en"]
    words = re.findall("[a-z']+", folded)
    romaji = sum(len(word) for word in words if kana.is_romaji(word))
    mostly = romaji >= 0.85 * sum(map(len, words))
    if script == "ja":
        return ["ja", "en"] if mostly or re.search("[ぁ-ん]", folded) else ["en", "ja"]
    particle = re.search(r"\b(wa|ga|wo)\b|desu|masu|kudasai|oshiete|osiete", folded)
    return (
        ["romaji", "en"] if mostly and particle else ["en", "romaji"] if mostly and romaji >= ROMAJI_LETTERS else ["en"]
    )
