"""The long run: waits, the tall pole, their propagation, and the marginal-value tables."""
