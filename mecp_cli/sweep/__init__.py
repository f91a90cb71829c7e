"""What if? Many plans for varied inputs, what keeping the base plan costs in each, and cost against CO2."""
