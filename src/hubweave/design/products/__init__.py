"""The method for several products, which share sites, lanes, their fixed costs and their capacities."""
