"""Markdown tables and the figures in them. A figure that is not known is a dash."""

from collections.abc import Mapping, Sequence


def section(title: str, rows: Sequence[Mapping[str, object]], note: str = "") -> str:
    """The rows' keys are the headers. Empty where there are no rows."""
    if not rows:
        return ""
    headers = list(dict.fromkeys(header for row in rows for header in row))
    cells = [headers, ["---"] * len(headers), *([str(row.get(header, "–")) for header in headers] for row in rows)]
    table = "\n".join(f"| {' | '.join(line)} |" for line in cells)
    return f"## {title}\n\n{table}\n\n{note}".strip()


def shown(value: float | None, form: str = ",.0f") -> str:
    return "–" if value is None else format(value, form)


def millions(value: float | None) -> str:
    return shown(value and value / 1e6, ",.3f")


def ratio(value: float | None, base: float | None, form: str = ",.2f") -> str:
    return f"{value / base:{form}}×" if value is not None and base else "–"


def excess(value: float | None, base: float | None, form: str = "+.2%") -> str:
    return format(value / base - 1, form) if value is not None and base else "–"
