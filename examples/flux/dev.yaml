# Development follows main. The AbapSystem dev is that of examples/plain.
apiVersion: source.toolkit.fluxcd.io/v1
kind: GitRepository
metadata:
  name: shop
spec:
  url: https://git.example.com/shop.git
  ref:
    branch: main
  interval: 1m
  # Replaces Flux's default rules, which leave out images and archives that belong to ABAP objects.
  ignore: |
    /.github/
---
apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop-dev
spec:
  sourceRef:
    kind: GitRepository
    name: shop
  systemRef:
    name: dev
  package: $SHOP
  verify:
    unitTests: {}
