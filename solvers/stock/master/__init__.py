"""The master problem: one price for all WRAs, and the search that closes the gap."""
