"""An exact solver for high-multiplicity scheduling and packing.

Build a Problem or `read` one, then `solve` it; or go straight from sizes with `pack` and `balance`.
`cut` plans a shop's cut list.
"""

from typing import TYPE_CHECKING

from hmsched.api import balance, pack, solve
from hmsched.batch import solve_many
from hmsched.cutting import cut
from hmsched.formats import read
from hmsched.model import InputError, Job, Machine, NFoldProblem, PQProblem, Problem, Progress, Result
from hmsched.saving import write
from hmsched.verifier import VerificationError, verify

if TYPE_CHECKING:
    from hmsched.cutting.order import Question
else:

    def __getattr__(name: str) -> object:
        """Only a program that cuts should wait for the classes of an order to load."""
        if name != "Question":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from hmsched.cutting.order import Question

        return Question


__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Job",
    "Machine",
    "NFoldProblem",
    "PQProblem",
    "Problem",
    "Progress",
    "Question",
    "Result",
    "VerificationError",
    "balance",
    "cut",
    "pack",
    "read",
    "solve",
    "solve_many",
    "verify",
    "write",
]
