"""Tables that are lined up with spaces, where a name may be two words and a cell may be empty."""

import itertools
import re

from .number_formats import is_number

Span = tuple[int, int]
_WORD = re.compile(r"\S+")


def column_spans(lines: list[str]) -> list[Span]:
    """Return where each column lies, if counting words would not do and their places will."""

    def has_number(i: int) -> bool:
        return lines[i][:1] != "#" and any(map(is_number, lines[i].split()))

    runs = [list(run) for full, run in itertools.groupby(range(len(lines)), has_number) if full]
    run = max(runs, key=len, default=[])
    skipped = 2 if len(run) > 5 else 0  # the first may be a title or names
    body = [lines[i] for i in run[skipped:]]
    if len(body) < 2 or any('"' in line or "\t" in line for line in body):
        return []
    used = bytearray(max(map(len, body)))
    for start, end in {word.span() for line in body for word in _WORD.finditer(line)}:
        used[start:end] = b"x" * (end - start)
    spans = [found.span() for found in re.finditer(b"x+", used)]
    counts = {len(line.split()) for line in body}
    above = [line for line in lines[max(run[0] - 3, 0) : run[0] + 1] if not _is_rule(line)]
    for line in above:
        if (named := _named_spans(line, spans)) and not any(line == row for row in body):
            by_words = counts == {len(named)} and split_aligned(line, named) == line.split()
            if not by_words and not all(map(is_number, line.split()[1:])):
                return named if _one_number_a_cell(body, named) else []
    return spans if len(counts) > 1 and len(spans) > 1 and _one_number_a_cell(body, spans) else []


def _is_rule(line: str) -> bool:
    return not line.strip("-=_+ \n")


def _one_number_a_cell(body: list[str], spans: list[Span]) -> bool:
    """Say whether each row keeps a number of its own, and no two numbers are run together."""
    rows = [split_aligned(line, spans) for line in body]
    cells = (cell.split() for row in rows for cell in row)
    joined = any(len(words) > 1 and all(map(is_number, words)) for words in cells)
    return not joined and all(any(map(is_number, row)) for row in rows)


def _named_spans(line: str, spans: list[Span]) -> list[Span]:
    """Return the columns if a line has a name flush with each, joining the words of a label."""
    names: dict[int, list[Span]] = {}
    for word in _WORD.finditer(line):
        names.setdefault(_nearest(word.span(), spans), []).append(word.span())
    joined: list[Span] = []
    for j, (start, end) in enumerate(spans):
        if j in names:
            left, right = names[j][0][0], names[j][-1][1]
            centred = abs(left + right - start - end) <= 2
            if j and min(abs(left - start), abs(right - end)) > 1 and not centred:
                return []
            joined.append((min(left, start), max(right, end)))
        elif not j:  # row names have none of their own
            joined.append((start, end))
        elif start - spans[j - 1][1] == 1 and j < len(spans) - 1:
            joined[-1] = (joined[-1][0], end)
        else:
            return []
    apart = all(one[1] < other[0] for one, other in itertools.pairwise(joined))
    return joined if apart and len(joined) > 1 else []


def _nearest(word: Span, spans: list[Span]) -> int:
    overlaps = [min(word[1], end) - max(word[0], start) for start, end in spans]
    return overlaps.index(max(overlaps))


def split_aligned(line: str, spans: list[Span]) -> list[str]:
    """Give each word to the column that it overlaps most. No word is ever cut."""
    if _is_rule(line):
        return []
    cells: list[list[str]] = [[] for _ in spans]
    for word in _WORD.finditer(line):
        cells[_nearest(word.span(), spans)].append(word[0])
    return [" ".join(words) for words in cells]
