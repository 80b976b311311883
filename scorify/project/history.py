"""A project, with the steps that lead back and forward from it."""

from dataclasses import dataclass

from scorify.project.state import Project

MOST_STEPS = 200
MOST_LISTENINGS = 6  # Each other listening among the steps is stored whole.


@dataclass(frozen=True)
class History:
    project: Project
    past: tuple[Project, ...] = ()
    future: tuple[Project, ...] = ()  # The next step forward comes last.

    def changed_to(self, project: Project) -> "History":
        if project == self.project:
            return self
        past = (*self.past, self.project)[-MOST_STEPS:]
        while len({id(step.performance) for step in (*past, project)}) > MOST_LISTENINGS:
            past = past[1:]
        return History(project, past)

    def undone(self) -> "History":
        if not self.past:
            return self
        return History(self.past[-1], self.past[:-1], (*self.future, self.project))

    def redone(self) -> "History":
        if not self.future:
            return self
        return History(self.future[-1], (*self.past, self.project), self.future[:-1])
