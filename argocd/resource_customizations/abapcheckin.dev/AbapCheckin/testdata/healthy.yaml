apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop
  namespace: default
  generation: 1
spec:
  git:
    ref:
      branch: main
    url: https://git.example.com/shop.git
  package: $SHOP
  suspend: false
  systemRef:
    name: dev
status:
  conditions:
  - lastTransitionTime: '2026-12-21T06:26:04Z'
    message: Applied revision main@sha1:c784a002326f19047531757ed5a3ef6bd43530ce
    observedGeneration: 1
    reason: ReconciliationSucceeded
    status: 'True'
    type: Ready
  observedGeneration: 1
