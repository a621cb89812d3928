"""The HTTP interface. A route decodes a request and delegates it."""
