"""Where results go: the pages, the broker and the database."""
