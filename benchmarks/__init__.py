"""Speed, memory and quality, beside peers where there are any: `make bench`."""
