"""What a depot is, and how one is read. Each line imports only from the lines above it.

errors, limits, records       what is raised, the limits on input, and a depot's frozen records
values/                       one cell, to a number, a date or an id
arguments, graph, indenture   checks on options, and the structure of a depot
files/                        bytes and frames, to grids of cells
reading/                      a grid, to a table of typed columns
tables/                       each kind of table, checked and tied to positions
depot, generator/             the public `Depot`, and synthetic depots
"""
