"""What commands find, as plain, frozen data. Nothing here solves anything, or words anything."""
