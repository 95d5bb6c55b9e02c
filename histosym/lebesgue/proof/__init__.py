"""All that a bound on Λ rests on, above the numbers, shapes and bases. No estimate is imported here."""
