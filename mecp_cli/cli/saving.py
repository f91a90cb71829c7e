"""Saving a sweep's runs for resuming, on a disk that may fill up or go away. The sweep itself needs none of them."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from mecp_cli.cli.console import show_problems
from mecp_cli.files import NotWritten
from mecp_cli.problems import Problem
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.saved import Saved
from mecp_cli.sweep.task import Base
from mecp_cli.words import counted


class PatientSaved(Saved):
    """A run that cannot be saved is tried again with the next one."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._unsaved: list[Callable[[], None]] = []
        self._warned = False

    def save_answer(self, key: str, answer: Answer) -> None:
        self._save(partial(super().save_answer, key, answer))

    def save_base(self, key: str, base: Base) -> None:
        self._save(partial(super().save_base, key, base))

    def account(self) -> str:
        """For a sweep that stops: what is on the disk after a last try."""
        with suppress(NotWritten):
            self._catch_up()
        if self._unsaved:
            return f"{counted(len(self._unsaved), 'finished run')} could not be saved in {self.folder}."
        return f"The finished runs are saved in {self.folder}."

    def _save(self, save: Callable[[], None]) -> None:
        self._unsaved.append(save)
        try:
            self._catch_up()
        except NotWritten as error:
            if not self._warned:
                message = (
                    f"Finished runs cannot be saved in {self.folder} ({error.cause}). The sweep goes on, and its "
                    "report will have them. If you stop it before that folder works again, they are lost."
                )
                show_problems([Problem("warning", None, None, message)])
            self._warned = True

    def _catch_up(self) -> None:
        while self._unsaved:
            self._unsaved[0]()
            del self._unsaved[0]
