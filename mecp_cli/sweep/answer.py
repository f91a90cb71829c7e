"""What is kept of one scenario's run: small enough to send between machines, and plain enough for JSON."""

from dataclasses import dataclass, field

from mecp_cli.results.json_result import Json

FAILED = "failed"


@dataclass(frozen=True)
class Answer:
    """`entry` is the scenario as in the JSON of `solve`, and `cash` its cash flow by date.

    `kept` is the present cost of the base plan under these inputs, or the reason why that plan does not work.
    `installed` has the technology, variant, year and rated size of each purchase.
    """

    entry: Json
    cash: list[float] = field(default_factory=list)
    installed: list[Json] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    kept: float | str | None = None
    accounts: list[list[float]] = field(default_factory=list)  # the fields of `financing.Accounts`
    has_flaws: bool = False  # it is a given plant that falls short

    @property
    def name(self) -> str:
        return self.entry["name"]

    @property
    def status(self) -> str:
        return self.entry["status"]

    @property
    def reason(self) -> str | None:
        return self.entry["reason"]

    @property
    def has_plan(self) -> bool:
        return self.entry["present_cost"] is not None

    @property
    def cost(self) -> float:
        return self.entry["present_cost"]

    @property
    def lower_bound(self) -> float | None:
        """Of the cost. With Risk aversion there is none, since the plan minimises something else."""
        return self.entry["lower_bound"] if self.entry["objective"] == self.entry["present_cost"] else None

    @property
    def gap(self) -> float | None:
        return self.entry["gap"]

    @property
    def open_money(self) -> float | None:
        """The gap in money: the most that a better plan could save."""
        return None if self.lower_bound is None or not self.has_plan else max(self.cost - self.lower_bound, 0.0)

    @property
    def co2_t(self) -> float:
        return self.entry["co2_kg"] / 1000.0

    @property
    def seconds(self) -> float:
        return self.entry["seconds"]

    def free_size(self, variant: str, year: int) -> tuple[float, str] | None:
        """What is bought of a freely sized variant in a year, and its unit; None for one that comes in units."""
        lines = [x for x in self.installed if x.get("is_freely_sized") and (x["variant"], x["year"]) == (variant, year)]
        return (sum(line["size"] for line in lines), lines[0]["unit"]) if lines else None

    @property
    def is_final(self) -> bool:
        """Whether it is worth saving: a plan, or the proof that there is none."""
        return self.has_plan or self.status == "no_plan"
