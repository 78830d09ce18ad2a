"""Charts, pages and workbooks for people to read."""
