apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - operator.yaml
# Name the image that you built, here or in a kustomization of your own on top of this one:
# images:
#   - {name: abap-checkin, newName: registry.example.com/abap-checkin}
