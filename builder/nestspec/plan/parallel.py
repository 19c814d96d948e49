"""Shares drawing out among threads, which works since NumPy lets go of Python's lock."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_ROUND = 5  # items for each thread


def in_rounds(work: Callable[[_Item], _Result], items: Iterator[_Item], threads: int) -> Iterator[_Result]:
    """As `map`, with the results and the first error in the order of the items.

    The threads rest while the caller takes a round's results, for which it may use the same cores.
    """
    with ThreadPoolExecutor(threads) as pool:
        while threads > 1 and (taken := list(islice(items, _ROUND * threads))):
            try:
                results = pool.map(work, taken)
            except RuntimeError:  # the system allows no more threads
                yield from map(work, taken)
                break
            yield from list(results)
    yield from map(work, items)
