"""The job types of a proof: jobs that go together become one, and equal jobs are counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from hmsched.model import Job, Number, Problem


class JobType(NamedTuple):
    size: tuple[Number, ...]
    job_class: str | None
    material: str | None
    date: Number | None
    weight: Number
    slots: int
    tie: str | None
    """The label of a job that stands for only a part of those that go together."""


def merged_jobs(
    problem: Problem, jobs: Iterable[Job], *, slots: bool, classes: bool, materials: bool
) -> dict[JobType, int]:
    """Each type's count, in order of appearance. The flags say what the machines' rules tell apart.

    Jobs that go together but differ in class, material or date stay apart. That only allows more schedules.
    """
    weighted = problem.objective in ("late-weight", "weighted-bins")
    bundles: dict[object, list[tuple[JobType, int]]] = {}
    for row, job in enumerate(jobs):
        size = job.size if isinstance(job.size, tuple) else (job.size,) * problem.dimensions
        counted = job.job_class is not None and (classes or problem.setups.get(job.job_class))
        date = job.deadline if job.due is None else job.due
        traits = job.job_class if counted else None, job.material if materials else None, date
        key = row if job.together is None else (job.together, traits)
        bundles.setdefault(key, []).append((JobType(size, *traits, job.weight, 1, job.together), job.count))
    parts = Counter(members[0][0].tie for members in bundles.values())
    merged: dict[JobType, int] = {}
    for members in bundles.values():
        kind, count = members[0]
        if kind.tie is not None:
            pieces = sum(copies for _, copies in members)
            loads = zip(*[[copies * size for size in job.size] for job, copies in members], strict=True)
            kind = kind._replace(
                size=tuple(sum(load) + problem.kerf * (pieces - 1) for load in loads),
                weight=sum(copies * job.weight for job, copies in members) if weighted else 1,
                slots=pieces if slots else 1,
                tie=kind.tie if parts[kind.tie] > 1 else None,
            )
            count = 1
        merged[kind] = merged.get(kind, 0) + count
    return merged
