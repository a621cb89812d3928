# Samir Saci: two unlimited plants, two cross-docks and 200 stores. The cheapest costs 217,189.32.
networks:
  - path: crossdock
    queries:  # the stores are D1, D2 in one table and S1, S2 in the other
      customers: SELECT replace(STORE, 'D', 'S') AS id, DEMAND FROM df_demand
    matrices: {df_inprice: unit_cost, df_outprice: unit_cost}
design: {hubs: optimal}
