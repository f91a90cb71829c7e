"""Planning on `model/`, `dispatch/`, `invest/` and `benders/`. No command uses it yet: see docs/next-engine.md."""
