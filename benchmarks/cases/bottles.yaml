# Mingchen Yuan: each of six cities may have a plant, a DC or both. The cheapest costs 12,196,819.33.
networks:
  - path: bottles/DHLData.xlsx
    name: bottles
    queries:
      suppliers: SELECT 'Plant ' || "Candidate Facility" AS id, "Vairable Manufacturing Cost Per Bottle" AS unit_cost,
        trim("Manufacturing Fixed Annual Cost", '$K')::INT * 1000 AS fixed_cost FROM "fixed & variable costs"
      hubs: SELECT "Candidate Facility" AS id, "Distribution Processing Cost Per Order (6 Bottles)" / 6 AS unit_cost,
        trim("Distribution Fixed Annual Cost", '$K')::INT * 1000 AS fixed_cost FROM "fixed & variable costs"
      outbound: SELECT name AS "from", "City; State" AS "to", (9.75 + 3.5 * value / 500) / 6 AS unit_cost
        FROM (UNPIVOT "Distances DC to Cust" ON COLUMNS(* EXCLUDE (row, "to/from"))) JOIN Customers USING (row)
      inbound: SELECT 'Plant ' || "to/from" AS "from", name AS "to", 3 * value / 2000 AS unit_cost
        FROM (UNPIVOT "Distances MFG to DC" ON COLUMNS(* EXCLUDE "to/from"))
      customers: SELECT "City; State" AS id, "% of Volume" * max(column6) OVER () AS demand FROM Customers
design: {hubs: optimal}
