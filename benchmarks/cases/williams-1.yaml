# H. P. Williams, Distribution 1: factories, depots and customers, with some direct lanes. The cheapest costs 198,500.
networks: [williams-1]
design: {hubs: optimal}
