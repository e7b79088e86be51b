"""The long run: a stream of jobs played against a stock."""
