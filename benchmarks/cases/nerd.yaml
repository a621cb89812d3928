# C. Caplice, NERD: two unlimited plants, five DCs and twelve customers. The cheapest costs 68,264.50.
networks: [nerd]
design: {hubs: optimal}
