"""The SAT solver, and optimisation on top of it."""

from revise.sat.wrapper import FALSE, TRUE, Sat, Solution, constant, signed

__all__ = ["FALSE", "TRUE", "Sat", "Solution", "constant", "signed"]
