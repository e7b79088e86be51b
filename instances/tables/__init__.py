"""One module for each kind of table: its checks, and the records that it gives."""
