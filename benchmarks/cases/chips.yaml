# SuperChip: 30 products share five plants. The cheapest costs 49,083,430.40.
networks:
  - path: chips/SuperChipData.xlsx
    name: chips
    columns:
      products: {id: Computer Chip}
      Production Capacity: {capacity: Computer Chip Production Capacity (thousands per year)}
      Production Costs: {unit_cost: Productin Cost ($ per chip)}
      Shipping Costs: {from: Facility, to: Sales Region}
    changes:  # quantities are in thousands, and costs for one chip
      - {customers: all, multiply: {demand: 1000}}
      - {hubs: all, multiply: {capacity: 1000}}
design: {hubs: optimal}
