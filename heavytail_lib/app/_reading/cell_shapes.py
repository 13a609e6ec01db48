"""Converting many cells at once. Each shape, such as 1,111.11, is parsed only once."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array
from .blocks import WIDEST, Cells, Indices, Mask
from .number_formats import Form

Bytes = NDArray[np.uint8]
Texts = NDArray[np.bytes_]
_LONGEST_TEXT = 256  # bytes of a label that are kept
_ZERO, _ONE = np.uint8(ord("0")), np.uint8(ord("1"))
_KEEP = (np.tri(WIDEST + 1, WIDEST, -1) * 255).astype(np.uint8).view(np.uint64)
_MIXERS = np.random.default_rng(0).integers(2**63, size=WIDEST // 8, dtype=np.uint64) * 2 + 1
_EXACT_DIGITS, _EXACT_POWER = 15, 22  # a double holds these exactly, so one operation rounds right
_LONG_DIGITS = 19  # a 64-bit integer holds these
_SINGLE_DIGITS = 7  # single precision adds these up exactly
_TENS = np.array([float(10**power) for power in range(_EXACT_POWER + 1)])
_FIVES = 5 ** np.arange(_EXACT_POWER + 1, dtype=np.int64)


def as_matrix(cells: Cells) -> Bytes:
    """Return a row of bytes for each cell, padded with zeros and cut at `WIDEST`."""
    sizes = np.minimum(cells.ends - cells.starts, WIDEST)
    words = max(-(-int(sizes.max()) // 8), 1)
    windows = np.ndarray(len(cells.data) - WIDEST, f"V{8 * words}", cells.data, strides=(1,))
    matrix = windows[cells.starts].view(np.uint64).reshape(-1, words)
    matrix &= np.ascontiguousarray(_KEEP[:, :words]).take(sizes, axis=0)
    return matrix.view(np.uint8)


def as_texts(cells: Cells) -> Texts:
    """Return the cells in UTF-8, without padding."""
    if cells.escaped and b'""' in cells.data or (cells.ends - cells.starts).max() > WIDEST:
        return np.array([text.strip().encode()[:_LONGEST_TEXT] for text in cells.texts()])
    matrix = as_matrix(cells)
    return np.strings.strip(matrix.view(f"S{matrix.shape[1]}")[:, 0])


def by_shape(cells: Cells) -> Iterator[tuple[bytes | None, Indices, Bytes]]:
    """Yield each shape with its digits as 1, its cells, and their bytes. Long cells have None."""
    matrix, places = as_matrix(cells), np.arange(cells.starts.size)
    if (long := cells.ends - cells.starts > WIDEST).any():
        yield None, places[long], matrix[long]
        matrix, places = matrix[~long], places[~long]
    yield from shapes_of(matrix, places)


def shapes_of(matrix: Bytes, places: Indices) -> Iterator[tuple[bytes, Indices, Bytes]]:
    shapes = (matrix - (matrix - _ONE) * (matrix - _ZERO < 10).view(np.uint8)).view(np.uint64)
    keys = shapes[:, 0] * _MIXERS[0]
    for j in range(1, shapes.shape[1]):
        keys += shapes[:, j] * _MIXERS[j]
    short = (keys >> 56).astype(np.uint8)  # so that the sort is one pass
    order = np.argsort(short, kind="stable")
    stops = np.cumsum(np.bincount(short))
    for group in np.split(order, np.unique(stops)):
        while group.size:  # more than once only if shapes share a key
            found = shapes.take(group, axis=0)
            same = np.logical_and.reduce([word == word[0] for word in found.T])
            own, group = (group, group[:0]) if same.all() else (group[same], group[~same])
            yield found[0].tobytes().rstrip(b"\0"), places[own], matrix.take(own, axis=0)


def convert(shape: bytes, form: Form, matrix: Bytes) -> tuple[Array, Mask]:
    """Return the values of cells of one shape, and which are surely rounded as by `float`."""
    digits = [j for j, code in enumerate(shape) if code == _ONE]
    count, size = len(form.whole + form.fraction), len(matrix)
    if len(digits) != count + len(form.exponent.lstrip("+-")) or len(digits) - count > 4:
        return np.zeros(size), np.zeros(size, bool)
    power = np.asarray(form.power)
    if form.exponent:
        sign = -1 if form.exponent[0] == "-" else 1
        power = power + sign * integers(matrix, digits[count:]).astype(np.intp)
    up, down = np.maximum(power, 0), np.maximum(-power, 0)
    whole = integers(matrix, digits[:count][-_LONG_DIGITS:])
    sure = np.ones(size, bool)
    for j in digits[:count][:-_LONG_DIGITS]:
        sure &= matrix[:, j] == _ZERO
    values = whole / _TENS.take(down, mode="clip")
    if up.any():
        values *= _TENS.take(up, mode="clip")
    sure &= up + down <= _EXACT_POWER
    if count > _EXACT_DIGITS:
        sure &= _round_exactly(values, whole, down) & (up == 0)
    return -values if form.negative else values, sure


def _round_exactly(values: Array, whole: NDArray[np.uint64], down: Indices) -> Mask:
    """Correct the last bit of each quotient whole / 10^down, and say where that is certain.

    A double is m 2^e, so it is short by (whole 2^(-e - down) - m 5^down) / 5^down of its last
    bit. That numerator is small, so it comes out right although its terms overflow.
    """
    bits, fives = values.view(np.int64), _FIVES.take(down, mode="clip")
    fraction, shift = bits & (2**52 - 1), (1075 - down) - (bits >> 52)
    short = ((whole.view(np.int64) << shift) - (fraction | 2**52) * fives) / fives
    steps = np.rint(short)
    # Next to a power of two the last bit changes its size.
    inside = (shift >= 0) & (fraction > 2) & (fraction < 2**52 - 2)
    # Round numbers, zero among them, are exact already.
    exact = (whole == 0) | ((shift >= 0) & (short == 0))
    bits += steps.astype(np.int64) * inside
    return exact | (inside & (np.abs(short - steps) < 0.4999999))


def integers(matrix: Bytes, columns: list[int]) -> NDArray[np.uint64]:
    """Return the whole number that each row has in some columns."""
    parts = [columns[i : i + _SINGLE_DIGITS] for i in range(0, len(columns), _SINGLE_DIGITS)]
    weights = np.zeros((len(parts), matrix.shape[1]), np.float32)
    for row, part in zip(weights, parts, strict=True):
        row[part] = _TENS[: len(part)][::-1]
    total = np.zeros(len(matrix), np.uint64)
    for part, digits in zip(parts, weights @ (matrix & 15).astype(np.float32).T, strict=True):
        total *= 10 ** len(part)
        total += digits.astype(np.int32).view(np.uint32)
    return total
