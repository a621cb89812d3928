# 1,456 customers, 2,041 candidate sites and one plant. The source's stepped costs are not modelled.
networks:
  - path: us-sites
    tables: {all_locations: hubs, Preferred: ignore}
    columns: {hubs: {fixed_cost: Fixed, unit_cost: Assemb}}
    changes:
      - add: {suppliers: [{id: Plant, lat: 40.5, lon: -122.225}]}
    lane_rule:
      circuity: 1.18
      distance_unit: miles
      inbound: {unit_cost_per_distance: 0.0004}
      transfer: false
      outbound:
        bands: [{up_to: 250, unit_cost: 5}, {up_to: 750, unit_cost: 15}, {up_to: 1500, unit_cost: 27}, {unit_cost: 35}]
design: {variants: [basic], hubs: optimal, time_limit: 60}
