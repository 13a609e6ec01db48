"""The default method's tail: an average over families of laws, each weighted by its fit."""
