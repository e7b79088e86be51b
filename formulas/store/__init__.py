"""The long run in a real store: one shelf for each part, and a whole curve of waits for each shelf.

A *curve* is F(w) = P(wait > w), held as its mean over each cell of one grid of days. A job's wait is then
AWP = ∫ (1 − Π (1 − rf·F(w))) dw over its parts, which is the tall pole of Hodges (1993), eq. 4.2.2, when every curve
is a step. docs/store.md defines the model.
"""
