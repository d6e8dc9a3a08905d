"""Running one comparison on many random problems."""


def statuses_of(seeds, problem_for, compare):
    """The statuses that `compare` returns. A failure names its seed and its problem."""
    statuses = set()
    for seed in seeds:
        problem = problem_for(seed)
        try:
            statuses.add(compare(problem))
        except Exception as error:
            raise AssertionError(f"seed {seed}: {problem}") from error
    return statuses
