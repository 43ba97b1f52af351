"""The callback, trace and result conventions that all solvers share."""

import functools
from collections import defaultdict
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
from scipy.optimize import OptimizeResult

from convexlab.core import gates
from convexlab.core.checks import Array

Callback = Callable[[Array], object]
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

OUT_OF_ITERATIONS = "Stopped at max_iter before reaching tol."
STOPPED_BY_CALLBACK = "Stopped by the callback."
AT_THE_START = "That held at the start, so no step was taken."
# Python's own words, which tell its RuntimeError from one that the user raised.
_FROM_A_GENERATOR = "generator raised StopIteration"


def passes_on_stop_iteration(solver: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a StopIteration from the user's function reach the user, like any other exception.

    A solver whose loop is a generator needs this, since Python turns one into a RuntimeError there.
    """

    @functools.wraps(solver)
    def wrapped(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return solver(*arguments, **keywords)
        except RuntimeError as error:
            if str(error) == _FROM_A_GENERATOR and isinstance(error.__cause__, StopIteration):
                raise error.__cause__ from None
            raise

    return wrapped


class Monitor:
    """Hands each iterate to the user's callback and, if asked, keeps a trace."""

    def __init__(self, callback: Callback | None, trace: bool) -> None:
        if callback is not None and not callable(callback):
            raise ValueError(f"callback must be callable, got {callback!r}")
        self._callback = callback
        self._columns: dict[str, list[Any]] = defaultdict(list)
        self.tracing = bool(trace)
        self.stopped = False

    @property
    def has_callback(self) -> bool:
        return self._callback is not None

    def record(self, **values: Any) -> None:
        """Append each value to the trace's column of that name, if a trace is kept."""
        if self.tracing:
            for name, value in values.items():
                self._columns[name].append(value)

    def notify(self, x: Array) -> None:
        """Call back with a copy of `x`. As in SciPy, StopIteration asks the solver to stop."""
        if self._callback is not None:
            try:
                self._callback(x.copy())
            except StopIteration:
                self.stopped = True

    def result(
        self,
        success: bool,
        message: str | None,
        remark: str = "",
        *,
        x: Array,
        fun: float | Callable[[Array], float],
        is_feasible: Callable[[Array], bool] | None = None,
        gap: gates.Gap | None = None,
        **fields: Any,
    ) -> OptimizeResult:
        """Take x through the gate out, and build the result.

        `success` is the solver's opinion, which `gates.check_answer` may overrule. Without a
        message, the run ended at max_iter or by the callback.
        """
        checked = gates.check_answer(x, fun, is_feasible, gap)
        fields = {"x": x, "fun": checked.fun, **fields}
        if checked.gap is not None:
            fields["gap"] = checked.gap
        if success and checked.failure is not None:
            success = False
            message = checked.failure

        if message is None:
            message = STOPPED_BY_CALLBACK if self.stopped else OUT_OF_ITERATIONS
        if success and fields["nit"] == 0:
            message += f" {AT_THE_START}"
        message = f"{message} {remark}".rstrip()
        result = OptimizeResult(success=bool(success), message=message, **fields)
        if self.tracing:
            result.trace = {name: np.array(column) for name, column in self._columns.items()}
        return result
