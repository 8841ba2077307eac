# Example alerts, as a Prometheus rule file. The value alerts.enabled wraps them in a PrometheusRule.
groups:
  - name: abap-checkin
    rules:
      - alert: AbapCheckinStalled
        expr: max by (kind, namespace, name) (abap_checkin_stalled) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} needs a person."
          description: It is not retried. Its Ready condition says why.
      - alert: AbapCheckinNotReady
        expr: >-
          max by (kind, namespace, name) (abap_checkin_ready) == 0
          unless on (kind, namespace, name)
          (abap_checkin_stalled == 1 or abap_checkin_suspended == 1 or abap_checkin_awaiting_approval == 1)
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.kind }} {{ $labels.namespace }}/{{ $labels.name }} has not been Ready for an hour."
          description: Its Ready condition names what it waits for, such as a lock or a change window.
      - alert: AbapCheckinDrifted
        expr: max by (namespace, name) (abap_checkin_drifted) == 1
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "SAP holds changes that the repository of {{ $labels.namespace }}/{{ $labels.name }} lacks."
          description: Commit them, or set onDrift to Overwrite.
      - alert: AbapCheckinAwaitingApproval
        expr: max by (namespace, name) (abap_checkin_awaiting_approval) == 1
        for: 4h
        labels: {severity: info}
        annotations:
          summary: "A plan of {{ $labels.namespace }}/{{ $labels.name }} waits for approval."
          description: Review it with abap-checkin status, and approve it with abap-checkin approve.
      - alert: AbapCheckinNoLeader
        expr: max by (namespace, job) (abap_checkin_leader) == 0 or absent(abap_checkin_leader)
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: No replica of the abap-checkin operator is working.
          description: Nothing reaches SAP. Look at the pods and their Lease.
