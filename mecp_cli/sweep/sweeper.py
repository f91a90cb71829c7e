"""A sweep from start to end: the base runs, their variations, the frontier, and the abatement steps."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace

from mecp_cli.case.inputs import Case
from mecp_cli.case.likeness import same, why_not_comparable
from mecp_cli.case.study import Study
from mecp_cli.planning.run import Listener
from mecp_cli.runners.runner import Runner
from mecp_cli.sweep.abatement import AbatementStep, abatement_steps
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.findings import Run, ScenarioSweep, frontier_label, label
from mecp_cli.sweep.frontier import Frontier, Point
from mecp_cli.sweep.saved import Saved, run_key
from mecp_cli.sweep.task import Base, Task, answer_of, solve_base, solve_task, with_notional_price
from mecp_cli.sweep.variations import Options, Variation


@dataclass(frozen=True)
class Finished:
    """A run that has just ended or was found saved: number `done` of the `known` so far."""

    label: str
    answer: Answer
    was_saved: bool
    done: int
    known: int


class Sweeper:
    """Every run starts from its base and from nothing else, so order, cores and resuming do not change it."""

    def __init__(
        self, study: Study, options: Options, saved: Saved, runner: Runner, tell: Callable[[Finished], None]
    ) -> None:
        self._study, self._saved, self._runner, self._tell = study, saved, runner, tell
        self._options, self._done, self._known = options, 0, 0

    def bases(self, jobs: int, listener: Listener | None) -> list[Base]:
        cases, bases = self._options.cases(self._study), []
        self._known += len(cases)
        for case in cases:
            task = self._task(label(case.name, {}), case, "base")
            saved = self._saved.base(task.key, case)
            bases.append(saved or solve_base(task, jobs, listener, self._runner))
            if saved is None:
                self._saved.save_base(task.key, bases[-1])
            self._finished(task, bases[-1].answer, was_saved=saved is not None)
        return bases

    def vary(self, bases: Sequence[Base], variations: Sequence[Variation], plans: int | None) -> list[ScenarioSweep]:
        """`plans` is the number wanted on each scenario's frontier."""
        tasks = {
            (variation, base): self._from(base, label(case.name, variation.changes), case, dict(variation.changes))
            for variation in variations
            for base, case in zip(bases, variation.cases, strict=True)
            if not same(case, base.case)
        }
        answers = self._answers([replace(task, keep=True) for task in tasks.values()])

        def run(variation: Variation, base: Base) -> Run:
            if task := tasks.get((variation, base)):
                return Run(variation.changes, task.case, answers[task.key], base.answer)
            answer = replace(base.answer, kept=base.answer.cost if base.answer.has_plan else None)
            return Run(variation.changes, base.case, answer, base.answer, untouched=True)

        frontiers = self._frontiers(bases, plans) if plans else {}
        return [
            ScenarioSweep(base.case, base.answer, [run(each, base) for each in variations], frontiers.get(base))
            for base in bases
        ]

    def abatement(self, base: Base, baseline: Base, jobs: int) -> list[AbatementStep] | None:
        if base.plan is None or baseline.plan is None or why_not_comparable(base.case, baseline.case):
            return None
        if base is baseline:
            return []
        task = self._from(base, f"{base.case.name}, step by step", base.case, ["abatement", baseline.answer.cost])
        self._known += 1
        saved = answer = self._saved.answer(task.key)
        if answer is None:
            steps = abatement_steps(base, baseline, jobs)
            answer = Answer(base.answer.entry | {"abatement": list(map(asdict, steps))})
            self._saved.save_answer(task.key, answer)
        self._finished(task, answer, was_saved=saved is not None)
        return [AbatementStep(**step) for step in answer.entry["abatement"]]

    def _frontiers(self, bases: Sequence[Base], plans: int) -> dict[Base, Frontier]:
        frontiers = {base: Frontier(plans, [Point(0.0, base.answer)]) for base in bases}
        while prices := [(base, price) for base, frontier in frontiers.items() for price in frontier.next_prices()]:
            tasks = [
                self._from(base, frontier_label(base.case.name, price), with_notional_price(base.case, price), price)
                for base, price in prices
            ]
            answers = self._answers(tasks)
            for (base, price), task in zip(prices, tasks, strict=True):
                frontiers[base].tried.append(Point(price, answers[task.key]))
        return frontiers

    def _answers(self, tasks: Sequence[Task]) -> dict[str, Answer]:
        distinct, answers = {task.key: task for task in tasks}, {}
        self._known += len(distinct)
        for key, task in distinct.items():
            if answer := self._saved.answer(key):
                answers[key] = answer
                self._finished(task, answer, was_saved=True)
        for ran in self._runner.run(solve_task, [task for key, task in distinct.items() if key not in answers]):
            task = ran.task
            answer = answer_of(ran)
            self._saved.save_answer(task.key, answer)
            answers[task.key] = answer
            self._finished(task, answer, was_saved=False)
        return answers

    def _from(self, base: Base, name: str, case: Case, change: object) -> Task:
        """The base plan is in the key: one that was solved again against the clock may differ from the first."""
        start = [base.answer.entry[part] for part in ("purchases", "present_cost", "lower_bound")]
        return replace(self._task(name, case, change, start), base=base.plan)

    def _task(self, name: str, case: Case, *identity: object) -> Task:
        used = case.settings
        search = used.method, used.solver, used.target_gap, used.time_limit_s
        key = run_key(self._study.sha256, case.name, search, *identity)
        return Task(key, name, replace(self._study, cases=(), tables=(), problems=()), case)

    def _finished(self, task: Task, answer: Answer, *, was_saved: bool) -> None:
        self._done += 1
        self._tell(Finished(task.label, answer, was_saved, self._done, self._known))
