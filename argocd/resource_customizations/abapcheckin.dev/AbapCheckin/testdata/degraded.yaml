apiVersion: abapcheckin.dev/v1alpha1
kind: AbapCheckin
metadata:
  name: shop
  namespace: default
  generation: 3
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
  - lastTransitionTime: '2026-12-21T06:26:43Z'
    message: '"src" is the starting folder of the abapGit repository in ".". Use the path ".", where .abapgit.xml is'
    observedGeneration: 3
    reason: InvalidPath
    status: 'False'
    type: Ready
  - lastTransitionTime: '2026-12-21T06:26:43Z'
    message: '"src" is the starting folder of the abapGit repository in ".". Use the path ".", where .abapgit.xml is'
    observedGeneration: 3
    reason: InvalidPath
    status: 'True'
    type: Stalled
  observedGeneration: 3
