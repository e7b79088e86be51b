"""What a depot is: records, the indenture graph, readers, checks, the generator and examples."""
