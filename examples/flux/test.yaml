# Test takes a commit only after development has applied that same commit and passed its unit tests.
apiVersion: abapcheckin.dev/v1alpha1
kind: AbapSystem
metadata:
  name: test
spec:
  url: https://test.sap.example.com:44300
  client: "001"
  secretRef:
    name: sap-test
---
apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop-test
spec:
  sourceRef:
    kind: GitRepository
    name: shop
  dependsOn:
    - name: shop-dev
  systemRef:
    name: test
  package: $SHOP
  # Nobody edits in test, so git wins.
  onDrift: Overwrite
