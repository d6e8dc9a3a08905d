"""The local search in a process of its own, beside an exact search that is slow.

Compiling the kernel cannot be interrupted, so only another process can keep to a time limit.
"""

from __future__ import annotations

import sys
from contextlib import ExitStack, suppress

from revise.core.cost import Change
from revise.core.problem import Problem

_SECONDS = 10
_PROGRAM = f"""
import pickle, sys
sys.path[:] = sys.argv[1:]
from revise.local.first import first_repair
pickle.dump(first_repair(pickle.load(sys.stdin.buffer), {_SECONDS}), sys.stdout.buffer)
"""


class Scout(ExitStack):
    """A context, at whose end the process is ended too. Nothing starts until `start` is called."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self._problem = problem
        self._running = False
        self._found: tuple[Change, ...] | None = None

    def start(self) -> None:
        import pickle
        import subprocess
        from tempfile import TemporaryFile

        if not any(o.asserts.shape == "state" for o in self._problem.observations):
            return  # the kernel is blind to most other evidence
        with suppress(OSError), TemporaryFile() as question:  # the search goes on without it
            pickle.dump(self._problem, question)
            question.seek(0)
            self._answer = self.enter_context(TemporaryFile())  # noqa: SIM115
            command = [sys.executable, "-I", "-c", _PROGRAM, *sys.path]
            self._process = subprocess.Popen(
                command, stdin=question, stdout=self._answer, stderr=subprocess.DEVNULL
            )
            self.callback(self._process.wait)
            self.callback(self._process.kill)
            self._running = True

    def found(self) -> tuple[Change, ...] | None:
        """Changes that explain the evidence, if it has finished and has any. This never waits."""
        if self._running and self._process.poll() == 0:
            import pickle

            self._answer.seek(0)
            self._running, self._found = False, pickle.load(self._answer)
        return self._found
