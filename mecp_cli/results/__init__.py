"""What follows from a plan: ledger, LCOE, business case and audit."""
