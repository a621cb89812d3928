"""The Pyomo model, and the branch and cut on HiGHS that bounds and proves with it."""
