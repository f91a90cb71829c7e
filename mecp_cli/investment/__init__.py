"""What to buy and when: purchases, the rules on them, Benders cuts and the master problem."""
