"""Why there is no design with a set number of hubs, where counting shows it."""

import numpy as np

from hubweave.design.instance import Instance
from hubweave.text import counted, figure


def counting_obstacle(instance: Instance) -> str | None:
    graph, count = instance.graph, instance.hub_count
    if count is None:
        return None
    for hub in np.flatnonzero(graph.hub_must_open & graph.hub_closed):
        return f"hub {graph.ids[graph.first_hub + hub]} must be open, but nothing can pass through it"
    if (usable := int((~graph.hub_closed).sum())) < count:
        return f"only {counted(usable, 'hub')} can be put to use"
    if (forced := int(graph.hub_must_open.sum())) > count:
        return f"{counted(forced, 'hub')} must be open"
    if count < instance.fewest_hubs:
        if (instance.from_supplier & graph.to_customer).any():
            return f"what direct lanes cannot carry is too much for {counted(count, 'hub')}"
        most = figure(float(np.sort(instance.hub_limit)[::-1][:count].sum()))
        return f"with {counted(count, 'hub')}, at most {most} of the {figure(graph.total_demand)} needed can pass"
    return None
