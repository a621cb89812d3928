# Chopra and Meindl, SunOil: each region may have a low or a high plant, and is a customer. The cheapest costs 23,751.
networks:
  - path: sunoil
    matrices: {costs: unit_cost}
design: {hubs: optimal}
