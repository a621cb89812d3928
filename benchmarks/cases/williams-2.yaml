# H. P. Williams, Distribution 2: depots cost something to open. The cheapest costs 189,000, which is the
# published 174,000 before the 15,000 that are paid today are taken off.
networks:
  - path: williams-2
    columns: {shipping_costs: {unit_cost: Cost}}
    changes:
      - hubs: [Birmingham]  # the tables do not say that it may be expanded
        set:
          sizes:
            - {name: present, capacity: 50000, fixed_cost: 0}
            - {name: expanded, capacity: 70000, fixed_cost: 3000}
design: {hubs: optimal}
