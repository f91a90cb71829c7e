"""What a program can see of the installed mecp. To record a release, run this file under it on a small workbook:

python tests/released/interface.py site.xlsx > tests/released/interface_N.txt
"""

import inspect
import json
import sys
import tempfile
from contextlib import redirect_stdout, suppress
from pathlib import Path

import typer

import mecp_cli
from mecp_cli.cli.main import app


def interface(workbook):
    """A line for each name, argument, flag and JSON key."""
    return sorted({*_python(), *_flags(), *_json(workbook)})


def _python():
    for name in mecp_cli.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(mecp_cli, name)):
            for place, each in enumerate(inspect.signature(function).parameters.values()):
                yield f"python {name}({each.name}={'' if each.default is each.empty else repr(each.default)})"
                yield from [f"python {name}({place}: {each.name})"] * (each.kind is not each.KEYWORD_ONLY)


def _flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for each in command.params for flag in each.opts if flag[0] == "-")


def _json(workbook):
    sweep = ["--jobs", "1", "--vary", "Carriers/Gas/Price=x2", "--frontier", "2"]
    for name, options in {"check": [], "solve": ["--jobs", "1"], "sweep": sweep}.items():
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(sys.stderr):
            answer = Path(folder, "answer.json")
            report = [] if name == "check" else ["-o", str(Path(folder, "report.xlsx"))]
            with suppress(SystemExit):
                app([name, str(workbook), "--json", str(answer), *report, *options])
            keys = list(_keys(f"json {name} ", json.loads(answer.read_text("utf-8"))))
        yield from keys


def _keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from (f"{path}/{key}", *_keys(f"{path}/{key}", inner))
    elif isinstance(value, list):
        yield from (key for inner in value for key in _keys(path, inner))


if __name__ == "__main__":
    print(*interface(sys.argv[1]), sep="\n")
