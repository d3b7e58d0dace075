"""Lists of things in web pages."""
