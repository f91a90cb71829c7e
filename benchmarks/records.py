"""Results on disk: a file for each kind of measurement, and a line of JSON for each measurement."""

import json
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

Record = dict[str, Any]
_WRITING = threading.Lock()


def load(out: Path, kind: str) -> list[Record]:
    path = out / f"{kind}.jsonl"
    with _WRITING:
        return [json.loads(line) for line in path.read_text("utf-8").splitlines()] if path.exists() else []


def find(records: list[Record], **key: object) -> Record:
    """The latest record with these values, or an empty one."""
    return next((record for record in reversed(records) if key.items() <= record.items()), {})


def append(out: Path, kind: str, record: Record) -> None:
    with _WRITING, (out / f"{kind}.jsonl").open("a", encoding="utf-8") as file:
        file.write(json.dumps(record) + "\n")


def once(out: Path, kind: str, key: Record, measure: Callable[[], Record]) -> Record:
    """The saved measurement, or a new one, saved at once. A crash is not saved, so the next run tries again."""
    if saved := find(load(out, kind), **key):
        return saved
    label = f"{kind}: {', '.join(f'{name} {value}' for name, value in key.items())}"
    try:
        record = key | measure()
    except ChildProcessError as error:
        print(f"{label}: FAILED. {error}", flush=True)
        return {}
    append(out, kind, record)
    print(f"{label}: {record.get('status', 'done')}, {record['seconds']:.1f} s", flush=True)
    return record
