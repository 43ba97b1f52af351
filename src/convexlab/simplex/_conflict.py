"""The error that names conflicting limits. ``_qp/infeasibility.py`` proves the conflict."""

from collections.abc import Sequence


class InfeasibleError(ValueError):
    """The limits cannot all be met by weights that keep their bounds and sum to 1.

    Parameters
    ----------
    message : str
        The text of the error.
    limits : sequence of str, optional
        The names of the conflicting limits.
    rows : sequence of int, optional
        Their places among the rows of `constraints`.

    Attributes
    ----------
    limits : tuple of str
        The names of a small set of limits that is proved to conflict.
    rows : tuple of int
        The place of each among all the rows of `constraints`. The cap on turnover is -1.

    Examples
    --------
    >>> from scipy.optimize import LinearConstraint
    >>> from convexlab.simplex import InfeasibleError, solve_qp
    >>> half_in_first = LinearConstraint([[1, 0]], lb=0.5)
    >>> try:
    ...     solve_qp(0, [0, 0], center=[0, 1], constraints=half_in_first, max_turnover=0.1)
    ... except InfeasibleError as error:
    ...     print(error.limits, error.rows)
    ('constraints', 'max_turnover') (0, -1)
    """

    def __init__(self, message: str, limits: Sequence[str] = (), rows: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.limits = tuple(limits)
        self.rows = tuple(rows)

    @classmethod
    def of(cls, names: list[str], rows: list[int]) -> "InfeasibleError":
        """Return the error for these limits, with the usual message.

        Parameters
        ----------
        names : list of str
            The names of the conflicting limits.
        rows : list of int
            Their places among the rows of `constraints`, where -1 is the cap on turnover.

        Returns
        -------
        InfeasibleError
            The error, ready to be raised.
        """
        together = " together" if len(names) > 1 else ""
        message = (
            f"infeasible limits: {', '.join(names)} cannot be met{together} by weights that keep "
            "their bounds and sum to 1"
        )
        return cls(message, names, rows)
