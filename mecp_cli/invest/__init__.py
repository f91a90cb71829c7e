"""What to buy and when: the offers, the rules on them, and the search among whole plans."""
