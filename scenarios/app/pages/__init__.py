"""One module for each page of the app. Each has a function `page(session)`."""
