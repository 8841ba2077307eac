apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop
spec:
  git:
    url: https://git.example.com/shop.git
    ref:
      branch: main
  systemRef:
    name: dev
  # A local package, which needs no transport request.
  package: $SHOP
  interval: 5m
