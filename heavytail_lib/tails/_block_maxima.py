"""The largest value of each block of a series."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._amounts import exact
from .._checks import LAST_AXIS, Array, as_sample, as_samples, as_whole, check_choice
from .._labels import dates_of, time_order
from .._warnings import UsageWarning, warn_caller
from ._time.timeline import timeline_of
from ._time.yearly import yearly_maxima

if TYPE_CHECKING:
    import pandas as pd


def block_maxima(
    x: ArrayLike, size: int | str, axis: int = LAST_AXIS, *, year_starts: int = 1
) -> "Array | pd.Series":
    r"""Return the largest value in each complete block: a run of observations, or a year.

    An incomplete last block is left out, since its maximum has another law. If it holds the
    largest value of a series, a warning says so. A year is incomplete if it lacks more than a tenth
    of its time, apart from gaps that recur, such as weekends or a closed season. A warning names
    each such year. In a season that spans New Year, start the year in a month that is closed.

    .. math:: M_j = \max\{X_{(j-1)m+1}, \dots, X_{jm}\}

    Parameters
    ----------
    x : array_like
        The data, in order of time, or a pandas Series or DataFrame with dates in any order.
    size : int or "year"
        Number m of observations in a block. ``"year"`` needs a Series with dates.
    axis : int, optional
        The axis along which each series lies.
    year_starts : int, optional
        The month in which a year starts, such as 10 for a water year from October.

    Returns
    -------
    ndarray or Series
        The other axes of `x`, followed by an axis of blocks. For ``"year"``, a Series whose index
        is the calendar year in which each year starts.

    Warns
    -----
    UsageWarning
        If the largest value is in the incomplete last block. Also if `x` is a DataFrame and `axis`
        is not given.

    See Also
    --------
    fit_gev : Fit a law to these maxima.
    decluster : Find the peak of each cluster above a threshold, in place of fixed blocks.

    References
    ----------
    - Rached and Larsson (2019). Tail Distribution and Extreme Quantile Estimation Using
      Non-parametric Approaches.

    Examples
    --------
    >>> import heavytail_lib as ht
    >>> ht.block_maxima([3, 1, 4, 1, 5, 9, 2], 3)
    array([4., 9.])
    >>> import pandas as pd
    >>> flow = pd.Series(range(24), pd.date_range("2001-10", periods=24, freq="MS"))
    >>> ht.block_maxima(flow, "year", year_starts=10).to_dict()
    {2001: 11.0, 2002: 23.0}
    """
    if isinstance(size, str) and not size.isdecimal():
        check_choice(size, ["year"], "size, if it is not a number,")
        return _by_year(x, year_starts)
    if year_starts != 1:
        raise ValueError("year_starts applies only to size='year'; pass that, or leave it out")
    data = as_samples(x, axis)[..., time_order(dates_of(x, axis))]
    n = data.shape[-1]
    size = as_whole(size, "size", 1, n)
    maxima = data[..., : n - n % size].reshape(*data.shape[:-1], -1, size).max(axis=-1)
    if (lost := data.max(axis=-1) > maxima.max(axis=-1)).any():
        warn_caller(
            UsageWarning(
                f"the largest value, {exact(data[lost].max())}, is in the unfinished last block of "
                f"{n % size} value(s), which is left out; to keep it, drop the first "
                f"{n % size} instead"
            )
        )
    return maxima


def _by_year(x: ArrayLike, year_starts: int) -> "pd.Series":
    data, dates = as_sample(x), dates_of(x)
    if dates is None:
        raise ValueError(
            "size='year' needs a pandas Series with dates as its index; without dates, pass the "
            "number of values in a block"
        )
    import pandas as pd

    line = timeline_of(data, dates, strict=False)
    years, maxima, quiet, doubts = yearly_maxima(data[line.order], line, year_starts)
    if quiet:
        doubts.append(
            UsageWarning(
                f"{quiet} year(s) have no event, and so no maximum; a fit to the others overstates "
                "the risk, and return_level with method='gev' allows for that"
            )
        )
    warn_caller(*doubts)
    return pd.Series(maxima, pd.Index(years, name="year"), name=getattr(x, "name", None))
