# C. Caplice, NERD: two unlimited plants, five DCs and twelve customers. The cheapest costs 68,264.50.
networks:
  - path: nerd
    matrices: {IB_Costs: unit_cost, OB_Costs: unit_cost}
design: {hubs: optimal}
