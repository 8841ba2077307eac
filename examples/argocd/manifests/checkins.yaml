# Development follows main.
apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop-dev
  annotations:
    argocd.argoproj.io/sync-wave: "1"
spec:
  git:
    url: https://git.example.com/shop.git
    ref:
      branch: main
  systemRef:
    name: dev
  package: $SHOP
  verify:
    unitTests: {}
---
# Test follows release tags, and each plan waits for the action "approve".
apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop-test
  annotations:
    argocd.argoproj.io/sync-wave: "2"
spec:
  git:
    url: https://git.example.com/shop.git
    ref:
      semver: ">=1.0.0"
  systemRef:
    name: test
  package: $SHOP
  approval: Always
  onDrift: Overwrite
