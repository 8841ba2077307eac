image:
  # Build the Dockerfile, push the image to your registry, and name it here.
  repository: abap-checkin
  # The chart's appVersion when empty.
  tag: ""
  # sha256:…, which takes the place of the tag.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# One replica works, and the others stand by.
replicas: 1
# Watches only this namespace, with Roles in place of ClusterRoles. Every namespace when empty.
watchNamespace: ""
# Handles only the resources with these labels, as one shard.
watchLabelSelector: ""
# Lets a checkin name a system or source in another namespace. Whoever can create one can then write to every system.
allowCrossNamespaceRefs: false
# The most checkins that run at once for each AbapSystem.
concurrent: 2
# The limit of the git cache, which lies in an emptyDir.
cacheSizeMiB: 1024
logLevel: info
logEncoding: json

crds:
  # Turn it off for every release but one.
  install: true
  # Keeps the definitions, and so every checkin, when the release is uninstalled.
  keep: true

rbac:
  # Adds the viewer role to Kubernetes' view, and the editor role to edit and admin.
  aggregate: true

# The push webhook, and a Service for your Ingress or HTTPRoute to send POST /hook to.
webhook:
  enabled: false

# Both need the Prometheus Operator. The labels are those that your Prometheus selects by.
serviceMonitor:
  enabled: false
  labels: {}
alerts:
  enabled: false
  labels: {}

networkPolicy:
  # Closes every port of the pod but those below.
  enabled: false
  # NetworkPolicy peers. An empty list admits everybody.
  metricsFrom: []
  webhookFrom: []
  # NetworkPolicy rules for DNS, the API server, git and SAP. An empty list restricts nothing.
  egress: []
  # Flux's namespace. When set, a policy there lets the operator download artifacts, even with enabled: false.
  fluxNamespace: ""

# Lets a node drain take one replica at a time.
podDisruptionBudget:
  enabled: false

# Time to finish the activation in hand and unlock.
terminationGracePeriodSeconds: 300
resources:
  requests:
    cpu: 50m
    memory: 128Mi
  limits:
    memory: 1Gi
# Such as HTTPS_PROXY and NO_PROXY for git.
env: []
podLabels: {}
podAnnotations: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
# When empty, replicas prefer different nodes.
affinity: {}
