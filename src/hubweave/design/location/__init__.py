"""The method for networks where the choice is mainly one of sites."""
