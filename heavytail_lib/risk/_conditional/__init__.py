"""Tails that depend on a covariate."""
