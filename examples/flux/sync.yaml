# Applies dev.yaml and test.yaml from the folder abap/shop of your cluster's repository, and is Ready when they are.
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata:
  name: shop
  namespace: flux-system
spec:
  sourceRef:
    kind: GitRepository
    name: flux-system
  path: ./abap/shop
  targetNamespace: shop
  interval: 10m
  prune: true
  wait: true
  timeout: 30m
