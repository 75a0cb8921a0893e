"""Why there is no solution: a minimal set of constraints that conflict."""

from collections.abc import Mapping, Sequence

import attrs

from backtrail.model import Checker, Expr, Job, Origin, variables_of
from backtrail.model.wording.origin import described


class Conflict(list[Expr]):
    """Conditions that cannot all hold. It prints one a line, each with its name and place."""

    def __init__(self, conditions: Sequence[Expr], origins: Mapping[Expr, Origin]) -> None:
        super().__init__(conditions)
        self.origins = {one: origins[one] for one in conditions if one in origins}

    def __str__(self) -> str:
        lines = [described(one, self.origins.get(one)) for one in self]
        return "\n".join(lines) or "a variable has no values"


def minimal_conflict(job: Job) -> Conflict | None:
    """None if the job's problem has a solution.

    Constraints are dropped in ever smaller blocks for as long as the rest still conflict. That
    takes about k log(n) runs for a conflict of k among n constraints.
    """
    kept = list(job.problem.constraints)
    if not _conflict(job, kept):
        return None
    block = len(kept)
    while block > 0:
        start = 0
        while start < len(kept):
            rest = kept[:start] + kept[start + block :]
            if _conflict(job, rest):
                kept = rest
            else:
                start += block
        block = 0 if block == 1 else (block + 1) // 2
    return Conflict(kept, job.problem.origins)


def _conflict(job: Job, constraints: Sequence[Expr]) -> bool:
    job.poll()
    used = set(variables_of(*constraints))
    variables = [var for var in job.problem.variables if var in used or not var.domain]
    problem = attrs.evolve(
        job.problem,
        variables=variables,
        constraints=constraints,
        objective=None,
        key_count=len(variables),
        hints={},
    )
    for assignment in job.part(problem).solutions():
        Checker(problem).check(assignment)
        return False
    return True
