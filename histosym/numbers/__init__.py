"""Exact real numbers: their one parser, their Arb balls, their number fields, and the model of float64."""
