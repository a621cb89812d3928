# Opex Analytics: the fewest warehouses, at customers' places, that put 80% of 2012's tonnes within 500 miles are 4.
networks:
  - path: warehouse-service/case_study.xlsx
    name: warehouse-service
    ranges: {legs: "Distances!E1:G2501"}
    queries:
      hubs: SELECT 'W' || ID AS id, 1 AS fixed_cost FROM Customers  # so the cost is their number
      customers: >
        SELECT "Customer ID" AS id, sum("Demand (in tonnes)") AS demand
        FROM "Annual Demand" WHERE "Time Period" = 2012 GROUP BY ALL
      lanes: SELECT 'W' || "Customer ID" AS "from", column2 AS "to", Distance FROM legs
    tables: {Plants: ignore, Product: ignore, Production Capacity: ignore, Setups: ignore, Distances: ignore}
    ignore_columns: [Zip Code, Latitude, Longitude, Product ID, Revenue ($)]
    service_levels: [{within: 500, share: 0.8}]
design: {hubs: optimal}
