# First: kubectl create secret generic sap-dev --from-literal=username=DEVELOPER --from-file=password=FILE
apiVersion: abapcheckin.dev/v1alpha1
kind: AbapSystem
metadata:
  name: dev
spec:
  url: https://dev.sap.example.com:44300
  client: "001"
  secretRef:
    name: sap-dev
