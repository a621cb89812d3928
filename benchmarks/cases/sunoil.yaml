# Chopra and Meindl, SunOil: each region may have a low or a high plant, and is a customer. The cheapest costs 23,751.
networks: [sunoil]
design: {hubs: optimal}
