"""Stocking a real store: the greedy rule's picks, and the classes that the master problem searches."""
