"""Limits of size. Input past any of them is refused before work starts."""

MAX_FILE_BYTES = 200_000_000
MAX_NODES = 130_000
MAX_SITES = 10_000  # suppliers and hubs
MAX_LANES = 1_000_000  # that are listed, or that a rule gives a fixed cost
MAX_PAIRS = 1_000_000_000  # of a site and a node, that a lane rule has to measure
MAX_LANES_AMONG_OPEN_SITES = 10_000_000  # past this, a design is offered only each node's shortest
MAX_SIZES = 50  # of one site
MAX_PRODUCTS = 5_000
MAX_PRODUCT_FIGURES = 30_000_000  # products, times nodes and listed lanes
MAX_TESTED_PRODUCT_LANES = 10_000_000  # products, times the lanes that one design may use in a disruption
MAX_PRODUCT_LIMITS = 1_200  # that can bind in one design, for the simplex on routes, whose inverse is dense
MAX_LIMITED_PRODUCT_LANES = (
    250_000  # products times lanes, where there are more such limits and HiGHS takes over
)
MAX_BANDS = 100
MAX_SERVICE_LEVELS = 20
MAX_CAVEATS = 20
MAX_QUERIES = 100  # of a network; likewise ranges
MAX_QUERY_LENGTH = 20_000
MAX_QUERY_SECONDS = 60  # for all the queries of a network
MAX_QUERY_BYTES = 2 * 10**9  # of memory
MAX_CHANGES = 1_000
MAX_CASES = 200  # with each value of a sweep as one
MAX_GREENFIELD_SITES = 300  # in one count
MAX_GREENFIELD_COUNTS = 30
MAX_NETWORKS = 1_000
MAX_DISRUPTIONS = 100
MAX_RUNS = 100_000_000
MAX_PERIODS = 1_000
MAX_NAME_LENGTH = 200
MAX_NUMBER = 1e15
MAX_TIME_LIMIT = 7 * 24 * 3600
