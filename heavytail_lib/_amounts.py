"""Numbers as people write them."""

import math

_SMALLEST, _LARGEST = 1e-9, 1e15  # beyond these, an exponent is easier to read than the zeros


def amount(value: float, digits: int = 4) -> str:
    """Return a number to so many significant digits, with commas and with no exponent.

    Parameters
    ----------
    value : float
        One below a billionth, or of more than 15 digits, keeps its exponent.
    digits : int
        The significant digits. Zeros at the end of the decimals are left out.

    Returns
    -------
    str

    Examples
    --------
    >>> from heavytail_lib.study import amount
    >>> amount(15432.1), amount(0.0000125), amount(2.5, 6)
    ('15,430', '0.0000125', '2.5')
    """
    shown = f"{value:,.{digits}g}"
    if "e" not in shown or not _SMALLEST <= abs(value) < _LARGEST:
        return shown
    mantissa, exponent = shown.split("e")
    decimals = max(len(mantissa.partition(".")[2]) - int(exponent), 0)
    return f"{float(shown):,.{decimals}f}"


def exact(value: float) -> str:
    """Return a number that the user gave, or one of the data, with all its digits that matter."""
    return amount(value, 12 if math.isfinite(value) and round(value, 6) == value else 6)


def figures(value: float, low: float, high: float) -> list[str]:
    """Format an estimate and its ends with enough digits to tell them apart."""
    for digits in range(4, 13):
        shown = [amount(v, digits) for v in (value, low, high)]
        if len(set(shown)) == len({value, low, high}) or math.isnan(value):
            break
    return shown
