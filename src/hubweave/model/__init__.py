"""What the user states and gets, plain and frozen."""
