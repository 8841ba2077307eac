apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop
  namespace: default
  generation: 2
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
  - lastTransitionTime: '2026-12-21T06:26:42Z'
    message: 'plan fbc52277f652f206d668 awaits approval: every change needs approval.'
    observedGeneration: 2
    reason: AwaitingApproval
    status: 'False'
    type: Ready
  observedGeneration: 2
  pendingPlan: fbc52277f652f206d668
