"""Totals, subtotals, counts and averages among the values, known by their labels and their sums."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..._checks import Array
from .blocks import HEAD, Indices, Mask
from .number_formats import is_word

EDGE = 8  # rows at either end of a table, where a count or an average may stand
_SUMS = "(?:sub-?|zwischen|gesamt)?(?:totals?|totale|totaal|sum|summe|suma?|somme)|gesamt|i alt"
_SUM = re.compile(rf"\W*(grand )?({_SUMS})\W*", re.I)
_WITH_SUM = re.compile(rf"(?<![^\W_])({_SUMS})(?![^\W_])", re.I)
_MEAN = re.compile(r"\W*(mean|average)\W*", re.I)
_STATISTIC = re.compile(
    r"\W*(count|n$|number of|no\. of|mean|average|avg|median|max(imum)?|min(imum)?|largest|"
    r"smallest|std?\.? ?dev|std|sd|standard deviation|variance|anzahl|mittelwert)\b",
    re.I,
)
_STEMS = {  # three letters that arrays look for, and the word that they must start
    word[:3]: re.compile(word)
    for word in (b"tota", rb"sum(?:me|a)?\b", b"somme", b"samt", rb"alt\b", rb"mean\b", b"average")
}
_FEWEST = 3  # values whose sum is no accident
_MOST_NESTED = 50  # groups that a higher subtotal may span
_MOST_GROUPS = 10_000


def label_offsets(text: bytes) -> Iterator[int]:
    """Yield the places in a block's text where a summary's label may be."""
    if not any(letter in text for letter in b"tTmMvV"):  # every stem has one
        return
    codes = np.frombuffer(text, np.uint8) | 32  # letters in lower case
    lower = codes.tobytes()
    for stem, word in _STEMS.items():
        if all(letter in lower for letter in stem):
            found = (codes[:-2] == stem[0]) & (codes[1:-1] == stem[1]) & (codes[2:] == stem[2])
            yield from (i for i in np.flatnonzero(found).tolist() if word.match(lower, i))


def summary_label(row: list[str], position: int, at_edge: bool) -> str:
    """Return the cell that may mark a row as a summary, if there is one."""
    first = next((j for j, cell in enumerate(row) if cell.strip()), 0)
    for j, cell in enumerate(row):
        if j != position and (j < first + 3 or at_edge) and len(cell) < 80:
            statistic = _STATISTIC.match(cell) if at_edge else _MEAN.fullmatch(cell)
            # A short word, such as MIN for mining, is a name unless it leads a row of numbers.
            named = len(cell) <= 3 and (j > first or sum(map(is_word, row)) > 1)
            if (statistic and not named) or _WITH_SUM.search(cell):
                return cell.strip()
    return ""


def is_total_label(label: str) -> bool:
    return bool(_WITH_SUM.search(label))


class _Sums:
    """Sums of stretches of a column, compared to the rounding of a displayed sheet."""

    def __init__(self, values: Array) -> None:
        head = values[:HEAD]
        exact = (d for d in range(7) if np.allclose(head, head.round(d), rtol=1e-13, atol=0))
        self.values, self.step = values, 10.0 ** -next(exact, 12)

    def equal(self, total: Array | float, found: Array | float, count: Array | int) -> Mask:
        size = np.abs(total)
        rounding = np.minimum(self.step * np.sqrt(count), 1e-3 * size)
        return (np.abs(found - total) <= np.maximum(rounding, 1e-6 * size)) & (size > 0)

    def holds(self, total: float, parts: Array) -> bool:
        return int(np.count_nonzero(parts)) >= _FEWEST and bool(
            self.equal(total, parts.sum(), parts.size)
        )


def summary_rows(
    values: Array, rows: Indices, labels: dict[int, str], drop: bool
) -> tuple[list[int], list[str]]:
    """Return the places of the summaries, and notes. Refuse a doubtful one, or drop it."""
    numbers = sorted(labels)
    places = np.searchsorted(rows, numbers).tolist()
    named = {
        i: labels[row] for i, row in zip(places, numbers, strict=True) if row in rows[i : i + 1]
    }
    sums = _Sums(values)
    sure, doubtful, kept = _by_label(sums, named) if named else ([], [], [])
    if doubtful and not drop:
        why = f"is labelled {named[i]!r}" if (i := doubtful[0]) in named else "follows a total"
        raise ValueError(
            f"row {rows[i]} {why}, and may be a totals row; pass --totals drop or --totals keep"
        )
    found = sorted(sure + doubtful)
    rest = np.delete(np.arange(values.size), found) if found else None
    bare = _by_sum(sums if rest is None else _Sums(values[rest]))
    bare = bare if rest is None else rest[bare].tolist()
    if bare and not drop:
        raise ValueError(
            f"the value {values[bare[0]]:.10g} in row {rows[bare[0]]} is the sum of the others "
            "beside it, and may be a totals row; pass --totals drop or --totals keep"
        )
    notes = []
    if found := sorted(found + bare):
        listed = [f"{rows[i]} ({named[i]!r})" if i in named else f"{rows[i]}" for i in found[:6]]
        more = ", ..." if len(found) > 6 else ""
        notes.append(f"left out as summaries: row {', '.join(listed)}{more}")
    if kept:
        notes.append(f"kept {len(kept):,} row(s) such as {named[kept[0]]!r}, which are not sums")
    return found, notes


def _by_label(sums: _Sums, named: dict[int, str]) -> tuple[list[int], list[int], list[int]]:
    """Sort labelled rows into summaries, doubtful ones, and values with such a word in a name."""
    values, uses = sums.values, Counter(named.values())
    unlabelled = np.delete(np.arange(values.size), list(named))
    totals = [i for i, label in named.items() if is_total_label(label)]
    if not unlabelled.size:  # every row has such a word, so it describes the data
        return [], [], []
    # A word that many rows share, or that stands among the values, is a category or a name.
    alone = {i for i, label in named.items() if uses[label] == 1}
    at_edge = {i for i in alone if not unlabelled[0] < i < unlabelled[-1]}
    beneath = {i + 1 for i in totals}
    statistics = [
        i
        for i, label in named.items()
        if not is_total_label(label)
        and (i in at_edge or (_MEAN.fullmatch(label) and (i in alone or i in beneath)))
    ]
    plain = np.delete(values, totals + statistics)
    fitting, large, proven = _test_totals(sums, plain, totals, statistics)
    if 2 * len(fitting | large) > len(totals):
        suspects = set(totals)
    else:
        suspects = {i for i in totals if i in at_edge or (i in alone and i in fitting & large)}
        plainly = {i for i in totals if _SUM.fullmatch(named[i])}
        # One "Total" in a long list, and no larger than the values above it, is a company.
        named_so = len(totals) == 1 and totals[0] > EDGE and _adds_nothing(sums, totals[0])
        suspects |= set() if named_so else plainly
    sure = [i for i in suspects if i in fitting] if proven else []
    if sure:  # a count or an average goes with its total
        sure += statistics
        # So may a last few rows whose labels we do not know, unless they are its own group.
        last = max(set(sure) - set(statistics))
        rest = unlabelled[unlabelled > last]
        if rest.size < EDGE < last and not sums.equal(values[last], values[rest].sum(), rest.size):
            suspects |= set(rest.tolist())
    elif statistics:  # a short word, such as N or Max, is more often a name
        known = [plain.size, plain.mean(), plain.std(), plain.max(), plain.min()]
        suspects |= {
            i
            for i in statistics
            if len(named[i].split()[0]) > 3
            or (i > unlabelled[-1] and np.isclose(values[i], known, rtol=0.01).any())
        }
    return sure, sorted(suspects - set(sure)), [i for i in totals if i not in suspects]


def _adds_nothing(sums: _Sums, i: int) -> bool:
    """Say whether a value is neither the sum of some just above it, nor larger than them all."""
    above = sums.values[:i][::-1]
    return sums.values[i] < above.max() and not sums.equal(sums.values[i], above.cumsum(), i).any()


def _test_totals(
    sums: _Sums, plain: Array, totals: list[int], statistics: list[int]
) -> tuple[set[int], set[int], bool]:
    """Return the rows that equal a sum, those large enough to, and whether it is no fluke."""
    at = {i: i - k for k, i in enumerate(sorted(totals + statistics))}  # among the plain values
    running, cuts = np.r_[0, np.cumsum(plain)], np.unique([0, plain.size, *at.values()])
    fitting, large, proven = set(), set(), False
    for count, i in enumerate(totals):
        k, total = int(np.searchsorted(cuts, at[i])), sums.values[i]
        # The groups above it, the group below it, or the whole column.
        spans = [(start, at[i]) for start in (0, *cuts[max(k - _MOST_NESTED, 0) : k])]
        spans += [(at[i], cuts[min(k + 1, cuts.size - 1)]), (0, plain.size)]
        starts, stops = np.transpose(spans)
        if (fits := sums.equal(total, running[stops] - running[starts], stops - starts)).any():
            fitting.add(i)
            proven |= bool((stops - starts)[fits].max() >= _FEWEST)
        group = plain[cuts[max(k - 1, 0)] : at[i]]
        if group.size >= _FEWEST and abs(total) > max(np.abs(group).max(), abs(group.sum()) / 2):
            large.add(i)
        if count == HEAD and len(fitting | large) < HEAD // 4:
            break  # a category, such as "Total loss"
    return fitting, large, proven


def _by_sum(sums: _Sums) -> list[int]:
    """Return the places of values that have no label, but add up the others."""
    values, n = sums.values, sums.values.size
    if n <= _FEWEST:
        return []
    total, last = values.sum(), n - 1
    # A total may be followed by a few more figures, such as a count, which go with it.
    for i in range(last, max(last - EDGE // 2, 2 * EDGE) if n > 2 * EDGE + 1 else last - 1, -1):
        if sums.equal(values[i], total - values[i:].sum(), i) and sums.holds(values[i], values[:i]):
            return list(range(i, n))
    if (
        n > EDGE
        and sums.equal(values[0], total - values[0], n)
        and sums.holds(values[0], values[1:])
    ):
        return [0]
    # Subtotals count only if they run through the whole column, perhaps up to a grand total.
    for size, grand in ((n, []), (last, [last])):
        if grand and not sums.equal(2 * values[last], total - values[last], n):
            continue
        if found := _chain(sums, values[:size]):
            return found + grand
        if found := _chain(sums, values[:size][::-1]):  # a pivot table puts each above its group
            return sorted(size - 1 - i for i in found) + grand
    return []


def _chain(sums: _Sums, values: Array) -> list[int]:
    """Return the subtotals, if each group of values is followed by its sum."""
    found: list[int] = []
    start, reach = 0, 64
    while start < values.size and len(found) < _MOST_GROUPS:
        part = values[start : start + reach]
        fits = sums.equal(part[2:], np.cumsum(part)[1:-1], 1)
        if fits.any():
            found.append(start + 2 + int(fits.argmax()))
            start, reach = found[-1] + 1, 64
        elif start + reach >= values.size or reach > 100 * HEAD:
            return []
        else:
            reach *= 8
    distinct = np.unique(values[:HEAD]).size > 2 * EDGE  # small counts add up by accident
    return found if len(found) > 1 and start == values.size and distinct else []
