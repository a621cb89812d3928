apiVersion: 1
providers:
  - name: Hubweave
    folder: Hubweave
    type: file
    options: {path: /etc/grafana/dashboards}
