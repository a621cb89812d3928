# H. P. Williams, Distribution 1: factories, depots and customers, with some direct lanes. The cheapest costs 198,500.
networks:
  - path: williams-1
    columns: {shipping_costs: {unit_cost: Cost}}
design: {hubs: optimal}
