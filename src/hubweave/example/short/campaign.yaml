# Two plants supply eight cities through three warehouses, and two more are on offer.
# Are we in the right warehouses, and would a move leave us more exposed to a fire?
#
# The cities are real; every volume and cost is invented. Edit the tables in france/, then:
#   hubweave check campaign.yaml
#   hubweave run campaign.yaml --out results

networks:
  - path: france                    # a folder of CSV files; `current` marks the sites in use today
    description: >-
      Two plants, five possible warehouses and eight cities. The cities are real; all volumes
      (pallets a year) and costs (euros a year) are invented.
    lane_rule:                      # there is no lanes.csv, so lanes join all places
      circuity: 1.2                 # roads are so much longer than the direct way
      unit_cost_per_distance: 0.1   # for each pallet and kilometre
    span: 365                       # the figures are for a year, and times are in days
    quantity_unit: pallets
    currency: EUR

design:
  hubs: optimal                     # as many warehouses as is cheapest; or numbers to compare, such as [3, 4]
  variants: [basic]                 # the cheapest design alone

disruptions:
  - name: fire
    target: hubs
    count: 1                        # one warehouse, drawn at random...
    loss: 1                         # ...loses all its capacity...
    recovery_time: 20               # ...for 20 days,
    recovery: step                  # and then is back at once
    rate: 0.2                       # once in five years

runs: 200                           # of each disruption on each design
horizon: {max_recovery_time: 30}    # follow each for 30 days
shortage_cost: 1500                 # euros for each pallet that is not delivered
