"""Counts the branches that are taken in one library, whichever tool is at work. It needs Python 3.12."""

import sys


class BranchCount:
    def __init__(self, module):
        self._prefix = module.__file__.removesuffix("__init__.py").removesuffix(".py")
        self._sides = {}
        self.is_on = False
        monitoring = sys.monitoring
        monitoring.use_tool_id(monitoring.COVERAGE_ID, "branch count")
        monitoring.register_callback(monitoring.COVERAGE_ID, monitoring.events.BRANCH, self._on_branch)
        monitoring.set_events(monitoring.COVERAGE_ID, monitoring.events.BRANCH)

    def __len__(self):
        return sum(map(len, self._sides.values()))

    def _on_branch(self, code, source, target):
        if (sides := self._sides.get((id(code), source))) is None:
            if not code.co_filename.startswith(self._prefix):
                return sys.monitoring.DISABLE
            sides = self._sides[id(code), source] = set()
        # The tools themselves use `ast`.
        if self.is_on:
            sides.add(target)
        return sys.monitoring.DISABLE if len(sides) == 2 else None
