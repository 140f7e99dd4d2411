"""Any text, made safe for LaTeX."""

import re
import unicodedata
from collections.abc import Iterator

_GREEK = (
    "α alpha β beta γ gamma δ delta ε varepsilon η eta θ theta λ lambda μ mu π pi ρ rho σ sigma τ tau "
    "φ phi χ chi Δ Delta Θ Theta Λ Lambda Π Pi Σ Sigma Φ Phi ≤ leq ≥ geq ≈ approx ≠ neq × times ± pm "
    "→ rightarrow ∞ infty · cdot √ surd ∈ in ℓ ell"
)
_LETTERS = "ß ss ø o Ø O æ ae Æ AE œ oe Œ OE ł l Ł L ı i £ pounds € texteuro ° textdegree § S † dag … ldots"


def _pairs(words: str) -> Iterator[tuple[str, str]]:
    return zip(words.split()[::2], words.split()[1::2], strict=True)


_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    **{character: f"{{{character}}}" for character in "[]*"},  # each means something after \\
    **{symbol: f"$\\{name}$" for symbol, name in _pairs(_GREEK)},
    **{symbol: f"$_{digit}$" for digit, symbol in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{symbol: f"$^{digit}$" for digit, symbol in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "`": r"\textasciigrave{}",
    "ð": "d",  # plain LaTeX has no eth
    **{letter: f"\\{name}{{}}" for letter, name in _pairs(_LETTERS)},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    """ASCII LaTeX that prints `text`. A character that plain LaTeX lacks appears as its code point."""
    line = " ".join(unicodedata.normalize("NFC", text).split())
    pieces = re.split("(?<=-)(?=-)", line)  # two hyphens would fuse into a dash
    return "{}".join("".join(map(_escape_character, piece)) for piece in pieces)


def _escape_character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isascii() and character.isprintable():
        return character
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"(U+{ord(character):04X})"
