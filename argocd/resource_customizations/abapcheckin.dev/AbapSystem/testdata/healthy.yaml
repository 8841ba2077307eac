apiVersion: abapcheckin.dev/v1alpha1
kind: AbapSystem
metadata:
  name: dev
  namespace: default
  generation: 1
spec:
  url: https://dev.sap.example.com:44300
  secretRef:
    name: sap-dev
status:
  conditions:
  - lastTransitionTime: '2026-12-21T06:25:51Z'
    message: Logged on to DEV as DEVELOPER
    observedGeneration: 1
    reason: ReconciliationSucceeded
    status: 'True'
    type: Ready
  observedGeneration: 1
