"""Results as people read them: terminal text, CSV, JSON, workbooks, pages and plots."""
