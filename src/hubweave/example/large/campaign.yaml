# A larger example: sizes, stock, several disruptions and reinforced designs.
# The cities are real; every volume and cost is invented.
# Edit the tables in europe/, then:
#   hubweave check campaign.yaml
#   hubweave run campaign.yaml --out results

networks:
  - path: europe                    # a folder of CSV files; a workbook or a JSON file will do too
    description: >-
      Five plants, seven candidate hubs, three of them in two sizes, and eighteen markets.
      The cities are real; all volumes (containers a year) and costs (euros a year) are invented.
    lane_rule:                      # there is no lanes.csv, so lanes join all places within reach
      max_distance: 1100            # great-circle kilometres
      fixed_cost_per_distance: 120  # to keep a lane running, for each kilometre
      unit_cost_per_distance: 0.3   # for each container and kilometre
    span: 365                       # the figures are for a year, and times are in days
    changes:                        # these could also be columns of the tables
      - {customers: all, set: {days_of_cover: 1}}
      - {hubs: all, set: {days_of_cover: 2, holding_cost: 900}}  # euros a year for each container in stock

seed: 1                             # the same seed gives the same disruptions
runs: 2000                          # of each disruption on each design; or auto

design:
  variants: [basic, hyperconnected] # the cheapest, and the cheapest that links every plant to every market
  hubs: [4, 5, 6]                   # numbers of hubs to compare; or auto, all, optimal
  hub_rule: none                    # a hub may be open without handling any goods
  time_limit: 5                     # seconds for each design
  reinforce:                        # also look for the most resilient designs...
    against: lanes                  # ...under this disruption...
    budget: 0.5                     # ...that cost up to 50% more than the cheapest

horizon: {max_recovery_time: 30}    # follow each disruption for 30 days
shortage_cost: 5000                 # euros for each container that is not delivered

disruptions:
  # In each run some elements fail at random, and recover in about five days.
  - {name: hubs, target: hubs}
  - {name: suppliers, target: suppliers}
  - {name: lanes, target: lanes}

  # A what-if lists its events. `loss` is the share of capacity that is lost.
  - name: rotterdam-strike
    rate: 0.5                       # once in two years
    recovery: step                  # all at once, not gradually
    events:
      - {supplier: Rotterdam, loss: 1.0, recovery_time: 20}
      - {hub: Duisburg, loss: 0.4, recovery_time: 3}
