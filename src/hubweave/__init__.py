"""Design supply networks, stress-test them, and price their resilience."""

__version__ = "0.1.0"
