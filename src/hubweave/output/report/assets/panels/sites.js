// What the chosen design's open sites ship.

function siteTable(name, noun, network, design, sites) {
  if (!sites?.length) return null;
  const rows = sites.map(([mark, throughput, capacity, size]) => ({
    label: network.labels[mark],
    throughput,
    capacity,
    size,
    share: capacity ? throughput / capacity : null,
  }));
  const [limited, most] = [rows.some(({ share }) => share != null), greatest(rows.map(({ throughput }) => throughput))];
  const columns = [
    textColumn(noun, (row) => row.label),
    rows.some(({ size }) => size) && { title: "Size", value: (row) => row.size, show: (row) => row.size ?? NONE },
    numberColumn("Throughput", (row) => row.throughput),
    limited && numberColumn("Capacity", (row) => row.capacity, (capacity) => (capacity == null ? "unlimited" : amount(capacity))),
    limited && numberColumn("Used", (row) => row.share, percent),
    { title: "As a bar", kind: "decoration", show: (row) => (limited ? row.share != null && bar([row.share]) : bar([row.throughput / most])) },
  ];
  return {
    note: `What each open ${noun.toLowerCase()} of ${design.called} ships in normal times.${limited ? "" : " Their capacity is unlimited, so the bars compare throughput."}`,
    content: table(name, columns, sortedBy(rows, (row) => (limited ? row.share : row.throughput), "descending")),
  };
}

const hubUtilisation = ({ network, design }) => siteTable("utilisation", "Hub", network, design, design?.hubs);

const supplierUtilisation = ({ network, design }) => siteTable("suppliers", "Supplier", network, design, design?.suppliers);
