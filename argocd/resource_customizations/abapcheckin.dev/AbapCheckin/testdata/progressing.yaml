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
  - lastTransitionTime: '2026-12-21T06:26:41Z'
    message: 'CLAS/ZCL_SHOP_CART: locked by COLLEAGUE. Nothing was written; try again once the editors are closed'
    observedGeneration: 1
    reason: ObjectLocked
    status: 'False'
    type: Ready
  - lastTransitionTime: '2026-12-21T06:26:41Z'
    message: 'CLAS/ZCL_SHOP_CART: locked by COLLEAGUE. Nothing was written; try again once the editors are closed'
    observedGeneration: 1
    reason: ProgressingWithRetry
    status: 'True'
    type: Reconciling
  observedGeneration: 1
