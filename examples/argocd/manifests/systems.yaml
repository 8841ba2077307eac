apiVersion: abapcheckin.dev/v1alpha1
kind: AbapSystem
metadata:
  name: dev
spec:
  url: https://dev.sap.example.com:44300
  client: "001"
  secretRef:
    name: sap-dev
---
apiVersion: abapcheckin.dev/v1alpha1
kind: AbapSystem
metadata:
  name: test
spec:
  url: https://test.sap.example.com:44300
  client: "001"
  secretRef:
    name: sap-test
