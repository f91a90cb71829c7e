"""What this computer and a cluster have in common."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Ran(Generic[Task, Result]):
    """A task has a `result`, or else the `cause` why not. If it was tried twice, the first try `broke` with that."""

    task: Task
    result: Result | None
    cause: BaseException | str = ""
    broke: BaseException | None = None


class Runner(Protocol):
    @property
    def width(self) -> int:
        """How many tasks it runs at once."""
        ...

    def run(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Ran[Task, Result]]:
        """As they end."""
        ...
