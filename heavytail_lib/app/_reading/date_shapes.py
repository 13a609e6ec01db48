"""The parts of a written date. Each shape, such as 11-Jan-1111 11:11, is parsed only once."""

import re
import unicodedata
from itertools import islice

from .cell_shapes import Bytes, integers

# What three fields are: numbers in any order; a day and a year either side of a month's name; a
# year in full, a month and a day; the same with a year of two digits; a month's name with two
# digits, which may be a day; or a year in full with one more number.
NO_DATE, ANY_ORDER, NAMED, FULL, SHORT, MONTH_AND_NUMBER, YEAR_AND_NUMBER = range(7)

# The starts of the months' names in English and six other languages of western Europe.
_MONTH = re.compile(
    "(jan|ene|gen)|(feb|fev)|(mar|mrz|maa|mrt)|(apr|avr|abr)|(may|mai|mag|mei)|(jun|juin|giu)|"
    "(jul|juil|lug)|(aug|aou|ago)|(sep|set)|(oct|okt|ott|out)|(nov)|(dec|dez|dic)"
)
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|de|m|t|z|h|utc")
# From here on, a capital letter stands for a run of digits.
_CLOCK = re.compile(
    r"([A-Z]):([A-Z])(?::([A-Z])(?:[.,]([A-Z]))?)?(?:\s*([ap])\.?m\.?)?"
    r"(?:\s*(?:z|utc|[a-z]{2,3}t)?\s*(?:([+-])([A-Z])(?::([A-Z]))?)?(?=\s[A-Z]$|$))?"
)
_LONGEST_RUN = 9


def date_parts(shape: bytes, matrix: Bytes) -> tuple | None:
    """Return the form, three fields, the seconds, a bare time such as 1330, and the offset."""
    text = unicodedata.normalize("NFKD", shape.decode(errors="replace").lower())
    text = re.sub("[^ -~]", " ", re.sub("[\u0300-\u036f]", "", text))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)", r"\1-\2-\3 ", text)
    text = re.sub(r"(?<=\d{4}):|:(?=\d+:\d\d:\d\d)", " ", text)  # a colon before the time
    widths = {chr(ord("A") + i): len(run) for i, run in enumerate(re.findall(r"\d+", text))}
    if sum(widths.values()) != shape.count(b"1") or max(widths.values(), default=0) > _LONGEST_RUN:
        return None
    columns, letters = (j for j, code in enumerate(shape) if code == ord("1")), iter(widths)
    value = {
        letter: integers(matrix, list(islice(columns, width))).astype("int64")
        for letter, width in widths.items()
    }
    text, seconds, ahead = re.sub(r"\d+", lambda _: next(letters), text), 0.0, 0
    if clock := _CLOCK.search(text):
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    words = [word for word in re.findall("[a-z]+", text) if not _FILLER.fullmatch(word)]
    numbers, count = re.findall("[A-Z]", text), 2 if words else 3
    time = list(clock.groups("")) if clock else [*numbers[count:], *[""] * 8]
    hour, minute, second, fraction, _, _, zone, zone_minute = (value.get(t, 0) for t in time[:8])
    date = _date([value[n] for n in numbers], [widths[n] for n in numbers[:count]], words, text)
    if not date or len(numbers) > (count if clock else count + 3):
        return None
    if time[4]:
        hour = hour % 12 + (12 if time[4] == "p" else 0)
    if time[5]:
        zone, zone_minute = divmod(zone, 100) if widths[time[6]] > 2 else (zone, zone_minute)
        ahead = (3600 * zone + 60 * zone_minute) * (1 if time[5] == "+" else -1)
    if not time[1]:
        return *date, seconds, hour, ahead
    seconds = 3600 * hour + 60 * minute + second + fraction / 10 ** widths.get(time[3], 0)
    return date[0] * ((hour <= 24) & (minute < 60)), *date[1:], seconds, 0, ahead


def _date(values: list, widths: list[int], words: list[str], text: str) -> tuple | None:
    """Return the form and the three fields of a date without its time."""
    month = _MONTH.match(words[0]) if len(words) == 1 else None
    named = month.lastindex if month else 0
    match widths, words:
        case [4], []:
            return FULL, values[0], 1, 1
        case (([4, 1] | [1, 4]), ["q"]):
            return FULL, values[widths.index(4)], 3 * values[widths.index(1)] - 2, 1
        case [4, _], []:
            return YEAR_AND_NUMBER, values[0], values[1], 1
        case [1 | 2, 4], []:
            return FULL, values[1], values[0], 1
        case [first, _, _], []:
            return FULL if first == 4 else ANY_ORDER, *values[:3]
        case [2 | 4 as width], _ if named:
            return FULL if width == 4 else MONTH_AND_NUMBER, values[0], named, 1
        case [4, _], _ if named:
            return FULL, values[0], named, values[1]
        case [_, last], _ if named and (last == 4 or text.index(words[0]) < text.index("A")):
            return FULL if last == 4 else SHORT, values[1], named, values[0]
        case [_, _], _ if named:
            return NAMED, values[0], named, values[1]
    return None
