"""What each heuristic is worth: cases on which it should tell, planned without it."""

import sys
from functools import partial

from benchmarks import solving
from benchmarks.cases import plain, task_for
from benchmarks.options import Options
from benchmarks.records import once
from mecp_cli.tuning import TUNING

TELLING_CASES = {
    "warm_start": ("school",),
    "plain_first": ("district",),
    "peak_periods": ("office",),
    "spliced_cuts": ("campus",),
    "vintages": ("stanford",),
    "sparsity": ("office",),
    "neighbours": ("campus",),
    "hull_cuts": ("hospital",),
    "store_paths": ("housing",),
    "kept_commitment": ("district",),
    "first_descents": ("hydrogen",),
    "loaded_columns": ("stanford",),
    "cap_forecast": ("net_zero",),
}
_OFF = {"spliced_cuts": 0, "vintages": 1, "first_descents": 1, "loaded_columns": sys.maxsize}


def run(options: Options) -> None:
    for switch, names in TELLING_CASES.items():
        plain(options, names)
        for name, path in options.workbooks(names).items():
            measure = partial(task_for(options, name, path).measure, "benchmarks.ablation", switch)
            once(options.out, "ablation", {"switch": switch, "case": name}, measure)


if __name__ == "__main__":
    setattr(TUNING, sys.argv[1], _OFF.get(sys.argv[1], False))
    solving.answer(*sys.argv[2:])
