# AMPL's `multi`: three products from three mills to seven plants. The cheapest costs 199,500.
networks:
  - path: steel
    values: {lanes: {capacity: 625}}  # of all products together; the tables do not say so
design: {hubs: optimal}
