apiVersion: abapcheckin.dev/v1alpha1
kind: AbapSystem
metadata:
  name: dev
  namespace: default
  generation: 2
spec:
  url: https://dev.sap.example.com:44300
  secretRef:
    name: sap-dev
status:
  conditions:
  - lastTransitionTime: '2026-12-21T06:26:44Z'
    message: SAP rejected the logon, and it is not tried again so that the user is not locked. Check the user, password and client, and whether the user is locked or expired (on release 7.50 a lock conflict can look the same). Then correct the Secret of AbapSystem default/dev, or request a reconcile to try once more
    observedGeneration: 2
    reason: LogonRejected
    status: 'False'
    type: Ready
  - lastTransitionTime: '2026-12-21T06:26:44Z'
    message: SAP rejected the logon, and it is not tried again so that the user is not locked. Check the user, password and client, and whether the user is locked or expired (on release 7.50 a lock conflict can look the same). Then correct the Secret of AbapSystem default/dev, or request a reconcile to try once more
    observedGeneration: 2
    reason: LogonRejected
    status: 'True'
    type: Stalled
  observedGeneration: 2
