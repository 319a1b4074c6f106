"""Breaking text into lines, for the forms that don't do it themselves."""

from __future__ import annotations

from collections.abc import Callable, Iterable


def broken(parts: Iterable[str], separator: str, room: float, width: Callable[[str], float]) -> list[str]:
    """Lines that break after a separator, or else within a part that is too long for a line. No letter is lost."""
    lines: list[str] = []
    end, gap, left = separator.rstrip(), width(separator), -1.0
    room -= width(end)
    for part in parts:
        needed = width(part)
        if gap + needed <= left:
            lines[-1] += separator + part
            left -= gap + needed
            continue
        if lines:
            lines[-1] += end
        if needed <= room:
            lines.append(part)
        elif " " in part:
            lines += broken(part.split(" "), " ", room, width)
        else:
            lines += broken(part, "", room, width) if separator else [part]
        left = room - width(lines[-1])
    return lines
