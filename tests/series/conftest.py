import csv
from dataclasses import dataclass

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from mecp_cli.cli.series import series
from mecp_cli.problems import InputError


@dataclass
class Run:
    said: str
    header: list | None = None
    times: list | None = None
    values: np.ndarray | None = None


@pytest.fixture
def run(tmp_path):
    """Run `mecp series` on files, or on lines or bytes that are saved as one first. `values` is None if refused."""
    app = typer.Typer()
    app.command()(series)

    def run(content, *options, output="out.csv"):
        if isinstance(content, bytes) or (content and isinstance(content[0], str)):
            path = tmp_path / "meter.csv"
            path.write_bytes(content if isinstance(content, bytes) else "\n".join(content).encode())
            content = [path]
        try:
            arguments = [*map(str, content), "-o", str(tmp_path / output), *options]
            result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        except InputError as error:
            assert str(error)
            return Run(str(error))
        assert result.exit_code == 0, result.output
        if not output.endswith(".csv"):
            return Run(result.output)
        with (tmp_path / output).open(encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
        return Run(result.output, header, [row[0] for row in rows], np.array([float(row[1]) for row in rows]))

    return run
