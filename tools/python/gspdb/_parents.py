"""The parents and origins of a Reach, which are worked out only if they may be wanted."""

import contextlib
import weakref
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import Error

Columns = tuple[NDArray[Any], NDArray[Any]]

# A result that waits keeps its snapshot in memory, which may be far larger than it is. So
# only the latest few of such results wait. Most are dropped by then, and have cost nothing.
_MOST_WAITING = 8
_SMALL_SHARE = 4
_waiting: deque[weakref.ref["Parents"]] = deque()


class Parents:
    """It holds either what it needs to work the columns out, or the columns, or neither."""

    def __init__(self, state: _core.Reach | Columns | None, dtype: np.dtype[Any]) -> None:
        self._state = state
        self._dtype = dtype

    def columns(self) -> Columns:
        """The parents and the origins. Threads that ask at once may each work them out."""
        state = self._state
        if state is None:
            raise AttributeError("this Reach has no graph to ask for its paths")
        if not isinstance(state, tuple):
            parents, origins = state.parents_and_origins(self._dtype.hasobject)
            state = self._state = self._as_array(parents), self._as_array(origins)
        return state

    def settle(self) -> Columns | None:
        """Let go of the graph. A child of fork() cannot ask its parent's, and gets nothing."""
        with contextlib.suppress(Error, AttributeError):
            return self.columns()
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        return Parents, (self.settle(), self._dtype)

    def _as_array(self, column: Any) -> NDArray[Any]:
        if self._dtype.hasobject:
            return np.array(column, object)
        return np.asarray(column).view(self._dtype)


def parents_of(found: _core.Reach, nodes: NDArray[Any], node_count: int) -> Parents:
    parents = Parents(found, nodes.dtype)
    if len(nodes) * _SMALL_SHARE < node_count:
        _waiting.append(weakref.ref(parents))
        # Each thread takes out at most as many as it has put in, so there is always one.
        if len(_waiting) > _MOST_WAITING and (oldest := _waiting.popleft()()):
            oldest.settle()
    return parents
