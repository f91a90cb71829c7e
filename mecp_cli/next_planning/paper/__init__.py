"""The published method: a yearly investment model, priced on representative weeks."""
