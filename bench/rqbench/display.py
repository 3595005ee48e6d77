"""Formats figures and Markdown tables."""

from collections.abc import Sequence


def number(value: float) -> str:
    """Give three significant digits, or all of a larger whole part."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    if seconds < 1e-3:
        return f"{number(seconds * 1e6)} µs"
    if seconds < 1:
        return f"{number(seconds * 1e3)} ms"
    return f"{number(seconds)} s"


def size(count: float) -> str:
    """Use the megabytes of pg_size_pretty."""
    if count < 2**20:
        return f"{number(count)} B"
    return f"{number(count / 2**20)} MB"


def ratio(value: float) -> str:
    return f"{number(value)}×"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Lay out a Markdown table that is also readable as plain text."""
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * width for width in widths]
    return "\n".join(
        "| " + " | ".join(map(str.ljust, row, widths)) + " |"
        for row in (header, rule, *rows))


def section(name: str, *paragraphs: str) -> str:
    """Mark text as that which bench/figures keeps in the docs under a name."""
    return "\n\n".join([f"<!-- figures: {name} -->", *paragraphs,
                        "<!-- end -->"])
