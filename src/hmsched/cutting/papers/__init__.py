"""The paper that a shop takes to the saw: the plan and its labels. Each form loads when it is asked for.

What the forms say is in `wording`, how they write a length in `length_text`, and how they draw a bar in `segments`.
"""

from __future__ import annotations

from importlib import import_module

from hmsched.cutting.plan import CutPlan
from hmsched.model import InputError

__all__ = ["LABEL_FORMS", "PLAN_FORMS", "labels_file", "plan_file", "terminal_text"]

# For each extension the module, and its function from a plan to the file's bytes.
_PLANS = {
    ".html": ("markup", "plan_html"),
    ".pdf": ("pdf_plan", "plan_pdf"),
    ".xlsx": ("spreadsheets", "plan_xlsx"),
    ".csv": ("listings", "plan_csv"),
    ".svg": ("markup", "plan_svg"),
    ".txt": ("plain_text", "plan_txt"),
}
_LABELS = {
    ".pdf": ("pdf_labels", "labels_pdf"),
    ".html": ("markup", "labels_html"),
    ".csv": ("listings", "labels_csv"),
    ".xlsx": ("spreadsheets", "labels_xlsx"),
}
PLAN_FORMS = tuple(_PLANS)
LABEL_FORMS = tuple(_LABELS)


def terminal_text(plan: CutPlan, short: bool = False) -> str:
    """The plan as plain text. A `short` one fits a few screens, and says what it leaves out."""
    from hmsched.cutting.papers.plain_text import plan_text

    return plan_text(plan, short)


def plan_file(plan: CutPlan, extension: str) -> bytes:
    """The plan in one of `PLAN_FORMS`."""
    return _file(plan, extension, _PLANS, "a plan")


def labels_file(plan: CutPlan, extension: str) -> bytes:
    """A label for each piece, in cutting order, in one of `LABEL_FORMS`. Raises InputError if they are too many."""
    return _file(plan, extension, _LABELS, "labels")


def _file(plan: CutPlan, extension: str, forms: dict[str, tuple[str, str]], what: str) -> bytes:
    if extension.lower() not in forms:
        *others, last = forms
        raise InputError(f"the name of a file for {what} must end in {', '.join(others)} or {last}")
    module, function = forms[extension.lower()]
    content: bytes = getattr(import_module(f"{__name__}.{module}"), function)(plan)
    return content
