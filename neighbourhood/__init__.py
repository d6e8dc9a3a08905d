"""The partial order of non-degenerate monotone Boolean functions, one step at a time.

The rules are those of Cury, Roxo, Manquinho, Chaouiya and Monteiro, "Computation of immediate
neighbours of monotone Boolean functions", arXiv:2407.01337.

>>> f = MonotoneFunction([{1, 2, 3}, {3, 4}])
>>> [(n.rule, str(n.function)) for n in parents(f)]
[(1, '{{3,4},{1,2,3},{1,2,4}}'), (3, '{{1,3},{2,3},{3,4}}')]
"""

from neighbourhood._errors import FunctionError
from neighbourhood._function import MonotoneFunction, infimum, supremum
from neighbourhood._paths import distance, shortest_path, within
from neighbourhood._poset import count_functions, hasse_diagram
from neighbourhood._reversals import Reversal, children_reversing, parents_reversing
from neighbourhood._rules import Neighbour, children, parents
from neighbourhood._signed import SignedFunction
from neighbourhood._walks import random_walk

__all__ = [
    "FunctionError",
    "MonotoneFunction",
    "Neighbour",
    "Reversal",
    "SignedFunction",
    "children",
    "children_reversing",
    "count_functions",
    "distance",
    "hasse_diagram",
    "infimum",
    "parents",
    "parents_reversing",
    "random_walk",
    "shortest_path",
    "supremum",
    "within",
]
