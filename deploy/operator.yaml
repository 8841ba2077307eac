# Written by hack/manifests from charts/abap-checkin. Do not edit.
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: abap-checkin
  namespace: "abap-checkin"
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Delete=false,Prune=false
  name: abapcheckins.abapcheckin.dev
spec:
  group: abapcheckin.dev
  names:
    categories:
    - abap
    kind: AbapCheckin
    plural: abapcheckins
    shortNames:
    - checkin
    - checkins
    singular: abapcheckin
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.systemRef.name
      name: System
      type: string
    - jsonPath: .spec.package
      name: Package
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.shortRevision
      name: Commit
      type: string
    - jsonPath: .status.lastAppliedRevision
      name: Revision
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Drifted")].status
      name: Drifted
      type: string
    - jsonPath: .status.pendingPlan
      name: Plan
      type: string
    - jsonPath: .status.transport
      name: Transport
      priority: 1
      type: string
    - jsonPath: .spec.suspend
      name: Suspended
      priority: 1
      type: boolean
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Status
      type: string
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: Keeps ABAP objects in an SAP system equal to a git ref.
        properties:
          spec:
            description: The code, the system and the rules.
            properties:
              abapLanguageVersion:
                description: An ABAP language version.
                enum:
                - Standard
                - KeyUser
                - CloudDevelopment
                type: string
              activate:
                default: true
                description: Activates what was written. False leaves inactive versions.
                type: boolean
              adopt:
                default: false
                description: Takes over objects that exist outside the package tree.
                type: boolean
              approval:
                default: DataLoss
                description: 'Which plans wait for approval: DataLoss (those that could lose table data), Always or Never.'
                enum:
                - DataLoss
                - Always
                - Never
                type: string
              approvedPlan:
                description: Approves the plan with exactly this id, which status.pendingPlan shows.
                maxLength: 128
                type: string
              deletionPolicy:
                default: Orphan
                description: What deleting this resource does to its objects in SAP. Orphan leaves them. Delete deletes them.
                enum:
                - Orphan
                - Delete
                type: string
              dependsOn:
                description: Checkins that must be Ready first. One with the same source must also have applied the same revision.
                items:
                  description: Another resource.
                  properties:
                    name:
                      description: The resource's name.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                    namespace:
                      description: This resource's own namespace by default. Another one needs the operator's --allow-cross-namespace-refs.
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                  required:
                  - name
                  type: object
                maxItems: 64
                type: array
              dictionaryBatch:
                description: The most dictionary objects in one activation, unless a cycle needs more. 5 when absent.
                format: int32
                maximum: 1000.0
                minimum: 1.0
                type: integer
              dryRun:
                default: false
                description: Plans and reports, with no lock and no write.
                type: boolean
              exclude:
                description: Not these objects, such as CLAS/ZCL_TEST_*. An excluded object is neither written nor pruned.
                items:
                  maxLength: 200
                  pattern: ^([A-Za-z0-9?]{4}|[A-Za-z0-9?]{0,4}\*[A-Za-z0-9?*]{0,4})(/.+)?$
                  type: string
                maxItems: 1000
                type: array
              format:
                default: Auto
                description: 'The repository''s layout: AbapGit, Aff (ABAP file formats) or Gcts. Auto detects it.'
                enum:
                - Auto
                - AbapGit
                - Aff
                - Gcts
                type: string
              fullCompareInterval:
                default: 1h
                description: How long SAP's change stamps may stand in for reading an object. 0s reads everything in every run.
                maxLength: 32
                pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                type: string
              gcts:
                description: Settings of the Gcts strategy.
                properties:
                  createOnVsid:
                    description: Creates and clones the repository if the system does not have it, on this virtual system, such as 1GT.
                    pattern: ^[A-Za-z0-9]{3}$
                    type: string
                  repository:
                    description: The repository's id in the system. It is looked up by URL when absent.
                    maxLength: 100
                    minLength: 1
                    type: string
                  url:
                    description: The remote as the system knows it, if that differs from the source's URL.
                    maxLength: 2048
                    pattern: ^https?://[^/@]+(/.*)?$
                    type: string
                type: object
              git:
                description: The git repository to fetch. Give this or sourceRef.
                properties:
                  proxySecretRef:
                    description: A Secret with an HTTP proxy's address, and optionally its username and password.
                    properties:
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        type: string
                    required:
                    - name
                    type: object
                  ref:
                    description: 'What to check in: the remote''s HEAD when absent. Of several, the first of commit, name, semver, tag, branch counts.'
                    properties:
                      branch:
                        description: A branch, such as main.
                        maxLength: 255
                        pattern: ^[^-\s~^:?*\[\\][^\s~^:?*\[\\]*$
                        type: string
                      commit:
                        description: A commit's full id.
                        pattern: ^([0-9a-fA-F]{40}|[0-9a-fA-F]{64})$
                        type: string
                      name:
                        description: A full ref, such as refs/pull/42/head.
                        maxLength: 255
                        pattern: ^[^-\s~^:?*\[\\][^\s~^:?*\[\\]*$
                        type: string
                      semver:
                        description: The highest tag within a range of versions, such as ">=1.0.0 <2.0.0".
                        maxLength: 255
                        minLength: 1
                        type: string
                      tag:
                        description: A tag, such as v1.4.0.
                        maxLength: 255
                        pattern: ^[^-\s~^:?*\[\\][^\s~^:?*\[\\]*$
                        type: string
                    type: object
                  secretRef:
                    description: 'A Secret with Flux''s keys: username and password, bearerToken, ca.crt, tls.crt and tls.key, or identity and known_hosts.'
                    properties:
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        type: string
                    required:
                    - name
                    type: object
                  url:
                    description: The remote, such as https://git.example.com/shop.git or ssh://git@git.example.com/shop.git.
                    maxLength: 2048
                    type: string
                    x-kubernetes-validations:
                    - message: must be an https://, http:// or ssh:// URL, or user@host:path
                      rule: self.matches('^(?i)((https?|ssh)://[^-/]|[a-z0-9_][a-z0-9_.-]*@[a-z0-9][a-z0-9.-]*:)')
                    - message: must hold no credentials; put them in a Secret and name it in secretRef
                      rule: '!self.matches(''^(?i)(https?://[^/]*|ssh://[^/@]*:[^/]*)@'')'
                  webhookSecretRef:
                    description: A Secret whose token verifies this repository's push webhook. Without it, pushes start no run.
                    properties:
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        type: string
                    required:
                    - name
                    type: object
                required:
                - url
                type: object
              include:
                description: Only these objects, as patterns over TYPE/NAME such as CLAS/ZCL_SHOP_*. All of them when empty.
                items:
                  maxLength: 200
                  pattern: ^([A-Za-z0-9?]{4}|[A-Za-z0-9?]{0,4}\*[A-Za-z0-9?*]{0,4})(/.+)?$
                  type: string
                maxItems: 1000
                type: array
              interval:
                default: 5m
                description: How often git and SAP are compared. Less than 1s counts as 1s.
                maxLength: 32
                pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                type: string
              maxLocks:
                description: The most objects locked at once. 1000 when absent.
                format: int32
                maximum: 100000.0
                minimum: 1.0
                type: integer
              onDrift:
                default: Report
                description: What happens to a change made in SAP. Report leaves it, sets Drifted and blocks a commit that changes the same object. Overwrite replaces it with what git holds.
                enum:
                - Report
                - Overwrite
                type: string
              onFailure:
                default: Restore
                description: What happens after a failed write, activation or test. Restore puts the updated objects back. Leave only unlocks.
                enum:
                - Restore
                - Leave
                type: string
              onUnsupported:
                default: Skip
                description: What happens when something cannot be written over ADT. Skip names it and sets Complete=False. Block writes nothing.
                enum:
                - Skip
                - Block
                type: string
              package:
                description: The root package, such as ZSHOP or $SHOP, in any letter case. A gCTS repository names its own.
                maxLength: 30
                pattern: ^\$?[A-Za-z0-9_/-]+$
                type: string
              parentPackage:
                description: The parent of the root package, if that has to be created.
                maxLength: 30
                pattern: ^\$?[A-Za-z0-9_/-]+$
                type: string
              path:
                default: .
                description: The folder of the repository that holds the ABAP code.
                maxLength: 1024
                type: string
                x-kubernetes-validations:
                - message: must stay within the repository
                  rule: '!self.matches(''(^|/)[.][.](/|$)'')'
              prune:
                default: false
                description: Deletes the objects that this checkin applied and that have left git.
                type: boolean
              publish:
                default: false
                description: Publishes the service bindings that git has as published.
                type: boolean
              retryInterval:
                description: The wait after a failure that may pass. When absent, it starts at 5s and doubles up to the interval, or 5m.
                maxLength: 32
                pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                type: string
              softwareComponent:
                description: The software component of a new root package, in place of its parent's.
                maxLength: 30
                pattern: ^[A-Za-z0-9_/-]+$
                type: string
              sourceRef:
                description: The Flux source to read. Give this or git.
                properties:
                  kind:
                    description: The source's kind in source.toolkit.fluxcd.io.
                    enum:
                    - GitRepository
                    - OCIRepository
                    - Bucket
                    type: string
                  name:
                    description: The resource's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                  namespace:
                    description: This resource's own namespace by default. Another one needs the operator's --allow-cross-namespace-refs.
                    maxLength: 63
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                required:
                - kind
                - name
                type: object
              strategy:
                default: Adt
                description: Adt writes each object. Gcts has the system pull the commit itself.
                enum:
                - Adt
                - Gcts
                type: string
              suspend:
                default: false
                description: Starts no further run. Deleting a suspended checkin deletes nothing in SAP.
                type: boolean
              systemRef:
                description: The AbapSystem to write to.
                properties:
                  name:
                    description: The resource's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                  namespace:
                    description: This resource's own namespace by default. Another one needs the operator's --allow-cross-namespace-refs.
                    maxLength: 63
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                required:
                - name
                type: object
              timeout:
                default: 30m
                description: How long a run may take before it stops at a safe point and unlocks. The next run carries on from there.
                maxLength: 32
                pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                type: string
              transport:
                description: The transport request that records the changes. Local packages need none.
                properties:
                  create:
                    default: false
                    description: Creates a request when one is needed, and uses it until it is released.
                    type: boolean
                  release:
                    default: false
                    description: Releases the request once everything else has succeeded.
                    type: boolean
                  request:
                    description: An open workbench request, such as DEVK900042, in any letter case.
                    pattern: ^[A-Za-z0-9_-]{10,20}$
                    type: string
                type: object
                x-kubernetes-validations:
                - message: 'give either request or create: true'
                  rule: '!(has(self.request) && self.create)'
                - message: 'release needs request or create: true'
                  rule: '!self.release || has(self.request) || self.create'
              transportLayer:
                description: The transport layer of a new root package, in place of its parent's.
                maxLength: 4
                pattern: ^[A-Za-z0-9_/-]+$
                type: string
              verify:
                description: Checks that the system runs on the changed code.
                properties:
                  atc:
                    description: Runs the ABAP Test Cockpit on what changed. A failure counts as onFailure says. {} turns it on.
                    properties:
                      failOnPriority:
                        default: 2
                        description: Findings of this priority or a more urgent one fail the gate. 1 is the most urgent, 3 the least.
                        format: int32
                        maximum: 3.0
                        minimum: 1.0
                        type: integer
                      variant:
                        description: The check variant. The system's configured one when absent.
                        maxLength: 30
                        pattern: ^[A-Za-z0-9_/-]+$
                        type: string
                    type: object
                  syntaxCheck:
                    default: false
                    description: Has SAP check the changed sources before they are saved, and reports what it finds as warnings.
                    type: boolean
                  unitTests:
                    description: Runs ABAP Unit on what changed and what depends on it. A failure counts as onFailure says. {} turns it on.
                    properties:
                      riskLevel:
                        default: Harmless
                        description: 'The riskiest tests that may run: Harmless, Dangerous (they change data) or Critical (they change settings).'
                        enum:
                        - Harmless
                        - Dangerous
                        - Critical
                        type: string
                    type: object
                type: object
            required:
            - systemRef
            type: object
            x-kubernetes-validations:
            - message: give either git or sourceRef
              rule: has(self.git) != has(self.sourceRef)
            - message: 'gcts needs strategy: Gcts'
              rule: '!has(self.gcts) || self.strategy == ''Gcts'''
            - message: 'strategy Gcts needs a git commit: use git or a GitRepository'
              rule: self.strategy != 'Gcts' || has(self.git) || self.sourceRef.kind == 'GitRepository'
            - message: 'verify.unitTests and verify.atc test active code and need activate: true'
              rule: self.activate || !has(self.verify) || !(has(self.verify.unitTests) || has(self.verify.atc))
          status:
            default:
              observedGeneration: -1
            description: What the operator last found and did.
            properties:
              checks:
                description: The results of the gates in spec.verify.
                items:
                  properties:
                    failures:
                      description: The failed tests or findings with their object and line, up to 20.
                      items:
                        type: string
                      type: array
                    gate:
                      description: Either unitTests or atc.
                      type: string
                    message:
                      description: The result in a sentence.
                      type: string
                    verdict:
                      description: One of passed, failed, noTests and notRun.
                      type: string
                  required:
                  - gate
                  - message
                  - verdict
                  type: object
                type: array
              conditions:
                description: Ready, and Reconciling or Stalled while true. A checkin also has Drifted and Complete.
                items:
                  description: Condition contains details for one aspect of the current state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: lastTransitionTime is the last time the condition transitioned from one status to another. This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: message is a human readable message indicating details about the transition. This may be an empty string.
                      type: string
                    observedGeneration:
                      description: observedGeneration represents the .metadata.generation that the condition was set based upon. For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date with respect to the current state of the instance.
                      format: int64
                      type: integer
                    reason:
                      description: reason contains a programmatic identifier indicating the reason for the condition's last transition. Producers of specific condition types may define expected values and meanings for this field, and whether the values are considered a guaranteed API. The value should be a CamelCase string. This field may not be empty.
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              findings:
                description: Errors and warnings about the repository, errors first, up to 50.
                items:
                  properties:
                    message:
                      description: The file, line and text.
                      type: string
                    severity:
                      description: One of error, warning and info.
                      type: string
                  required:
                  - message
                  - severity
                  type: object
                type: array
              history:
                description: The last five runs that wrote to SAP or brought a new result, newest first.
                items:
                  properties:
                    reason:
                      description: The reason of the Ready condition that it led to.
                      type: string
                    revision:
                      description: The revision that it worked on.
                      type: string
                    summary:
                      additionalProperties:
                        format: int64
                        type: integer
                      description: The number of objects with each outcome.
                      type: object
                    time:
                      description: When the run ended.
                      format: date-time
                      type: string
                    transport:
                      description: The transport request that its changes went into.
                      type: string
                  required:
                  - reason
                  - revision
                  - time
                  type: object
                type: array
              lastAppliedRevision:
                description: The last revision that was applied in full, such as main@sha1:4f2a….
                type: string
              lastAttemptedRevision:
                description: The revision of the last run, whatever came of it.
                type: string
              lastHandledReconcileAt:
                description: The value of the annotation reconcile.fluxcd.io/requestedAt when the last run began.
                type: string
              objects:
                description: The outcome of each object, failures first, up to 500.
                items:
                  properties:
                    message:
                      description: Why, in SAP's words where SAP gave any.
                      type: string
                    name:
                      description: The object's name.
                      type: string
                    outcome:
                      description: One of created, updated, unchanged, deleted, failed, blocked, pending, restored, drifted and skipped.
                      type: string
                    type:
                      description: The object type, such as CLAS.
                      type: string
                  required:
                  - name
                  - outcome
                  - type
                  type: object
                type: array
              observedGeneration:
                default: -1
                description: The last generation that succeeded, stalled or came to wait for a person.
                format: int64
                type: integer
              omittedObjects:
                description: How many objects are left out. abap-checkin status NAME shows them all.
                format: int64
                type: integer
              ownedObjects:
                description: How many objects the inventory holds.
                format: int64
                type: integer
              pendingPlan:
                description: The id of the plan that waits for approval, for a change window, or for dryRun to be turned off.
                type: string
              reportDigest:
                description: The digest of the full report, which is stored beside the resource when there is more than status can hold.
                type: string
              shortRevision:
                description: lastAppliedRevision with its digest cut to seven characters, for tables.
                type: string
              summary:
                additionalProperties:
                  format: int64
                  type: integer
                description: The number of objects with each outcome. It is exact even when objects is cut short.
                type: object
              summaryRevision:
                description: The revision that summary, objects, findings and checks describe. They stay through runs that change nothing.
                type: string
              transport:
                description: The transport request that the last changes went into.
                type: string
            type: object
        required:
        - spec
        title: AbapCheckin
        type: object
    served: true
    storage: true
    subresources:
      status: {}
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Delete=false,Prune=false
  name: abapsystems.abapcheckin.dev
spec:
  group: abapcheckin.dev
  names:
    categories:
    - abap
    kind: AbapSystem
    plural: abapsystems
    shortNames:
    - abapsys
    singular: abapsystem
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.systemId
      name: System
      type: string
    - jsonPath: .status.client
      name: Client
      type: string
    - jsonPath: .status.release
      name: Release
      type: string
    - jsonPath: .spec.url
      name: URL
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Status
      type: string
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: An SAP ABAP system that checkins can write to.
        properties:
          spec:
            description: The connection to one client of an SAP system.
            properties:
              client:
                description: The client as three digits in quotes, such as "100". The system's default client when absent.
                pattern: ^[0-9]{3}$
                type: string
              freezes:
                description: When the system must not be changed, even within a window.
                items:
                  description: A period that recurs (schedule and duration) or happens once (from and until).
                  properties:
                    duration:
                      description: How long it lasts from each beginning, such as 4h.
                      maxLength: 32
                      pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                      type: string
                    from:
                      description: Its first day, such as 2027-12-20, or its first moment, such as 2027-12-20T18:00.
                      pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?(Z|[-+][0-9]{2}:[0-9]{2})?)?$
                      type: string
                    name:
                      description: What messages call a freeze, such as "year-end closing".
                      maxLength: 100
                      type: string
                    schedule:
                      description: 'When it begins, as five cron fields: minute, hour, day of month, month, day of week. For example "0 18 * * MON-THU".'
                      maxLength: 200
                      pattern: ^\s*(@[A-Za-z]+|\S+(\s+\S+){4})\s*$
                      type: string
                    until:
                      description: Its last day, which is included, or the moment at which it ends.
                      pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?(Z|[-+][0-9]{2}:[0-9]{2})?)?$
                      type: string
                  type: object
                  x-kubernetes-validations:
                  - message: give either schedule and duration, or from and until
                    rule: has(self.schedule) == has(self.duration) && has(self.from) == has(self.until) && has(self.schedule) != has(self.from)
                maxItems: 32
                type: array
              insecure:
                default: false
                description: Allows plain HTTP, which sends the password unencrypted. Loopback addresses never need it.
                type: boolean
              interval:
                default: 10m
                description: How often the connection is checked.
                maxLength: 32
                pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                type: string
              landscape:
                description: Tells apart different systems that share a system id. AbapSystems with the same landscape and id count as one system, in which each object has one owner.
                maxLength: 63
                minLength: 1
                type: string
              maxSessions:
                default: 4
                description: The most requests in flight, over all checkins of this system. Each one occupies a work process in SAP.
                format: int32
                maximum: 64.0
                minimum: 1.0
                type: integer
              proxy:
                description: An HTTP proxy, or the Connectivity Proxy in front of a Cloud Connector.
                properties:
                  locationId:
                    description: The Cloud Connector's location id.
                    maxLength: 256
                    minLength: 1
                    type: string
                  secretRef:
                    description: A Secret with the proxy's username and password, or with the Connectivity service's serviceKey.
                    properties:
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        type: string
                    required:
                    - name
                    type: object
                  url:
                    description: The proxy's URL, such as http://proxy.example.com:3128.
                    maxLength: 2048
                    pattern: ^https?://[^/@]+/?$
                    type: string
                required:
                - url
                type: object
              secretRef:
                description: 'The Secret with the logon: username and password, or tls.crt and tls.key, or a BTP serviceKey. ca.crt adds a private certificate authority. A change takes effect without a restart.'
                properties:
                  name:
                    description: The Secret's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                required:
                - name
                type: object
              timeZone:
                default: UTC
                description: The IANA time zone of the windows and freezes, such as Europe/Berlin.
                maxLength: 64
                minLength: 1
                type: string
              url:
                description: The base URL, such as https://sap.example.com:44300. A path is the prefix of a reverse proxy.
                maxLength: 2048
                type: string
                x-kubernetes-validations:
                - message: must start with https:// or http://
                  rule: self.matches('^(?i)https?://[^/]')
                - message: must hold no credentials; put them in the Secret
                  rule: '!self.matches(''^[^/]*//[^/]*@'')'
              windows:
                description: 'When the system may be changed: at any time if there are none. Outside them, checkins plan and do not write.'
                items:
                  description: A period that recurs (schedule and duration) or happens once (from and until).
                  properties:
                    duration:
                      description: How long it lasts from each beginning, such as 4h.
                      maxLength: 32
                      pattern: ^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$
                      type: string
                    from:
                      description: Its first day, such as 2027-12-20, or its first moment, such as 2027-12-20T18:00.
                      pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?(Z|[-+][0-9]{2}:[0-9]{2})?)?$
                      type: string
                    name:
                      description: What messages call a freeze, such as "year-end closing".
                      maxLength: 100
                      type: string
                    schedule:
                      description: 'When it begins, as five cron fields: minute, hour, day of month, month, day of week. For example "0 18 * * MON-THU".'
                      maxLength: 200
                      pattern: ^\s*(@[A-Za-z]+|\S+(\s+\S+){4})\s*$
                      type: string
                    until:
                      description: Its last day, which is included, or the moment at which it ends.
                      pattern: ^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?(Z|[-+][0-9]{2}:[0-9]{2})?)?$
                      type: string
                  type: object
                  x-kubernetes-validations:
                  - message: give either schedule and duration, or from and until
                    rule: has(self.schedule) == has(self.duration) && has(self.from) == has(self.until) && has(self.schedule) != has(self.from)
                maxItems: 32
                type: array
            required:
            - secretRef
            - url
            type: object
          status:
            default:
              observedGeneration: -1
            description: What the operator last found.
            properties:
              client:
                description: The client that the logon leads to.
                type: string
              conditions:
                description: Ready, and Reconciling or Stalled while true. A checkin also has Drifted and Complete.
                items:
                  description: Condition contains details for one aspect of the current state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: lastTransitionTime is the last time the condition transitioned from one status to another. This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: message is a human readable message indicating details about the transition. This may be an empty string.
                      type: string
                    observedGeneration:
                      description: observedGeneration represents the .metadata.generation that the condition was set based upon. For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date with respect to the current state of the instance.
                      format: int64
                      type: integer
                    reason:
                      description: reason contains a programmatic identifier indicating the reason for the condition's last transition. Producers of specific condition types may define expected values and meanings for this field, and whether the values are considered a guaranteed API. The value should be a CamelCase string. This field may not be empty.
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              lastHandledReconcileAt:
                description: The value of the annotation reconcile.fluxcd.io/requestedAt when the last run began.
                type: string
              objectTypes:
                description: The object types that can be written to this system.
                items:
                  type: string
                type: array
              observedGeneration:
                default: -1
                description: The last generation that succeeded, stalled or came to wait for a person.
                format: int64
                type: integer
              rejectedLogon:
                description: The logon that SAP rejected. It is not tried again until one of these changes or a reconcile is requested.
                properties:
                  client:
                    description: The client that it was sent to.
                    type: string
                  secretVersion:
                    description: The Secret's uid and resource version.
                    type: string
                  url:
                    description: The URL that it was sent to.
                    type: string
                required:
                - secretVersion
                - url
                type: object
              release:
                description: The release of SAP_BASIS, such as 758.
                type: string
              systemId:
                description: The system id, such as DEV.
                type: string
            type: object
        required:
        - spec
        title: AbapSystem
        type: object
    served: true
    storage: true
    subresources:
      status: {}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: abap-checkin
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
rules:
  - apiGroups: [abapcheckin.dev]
    resources: [abapcheckins]
    verbs: [get, list, watch, patch]
  - apiGroups: [abapcheckin.dev]
    resources: [abapsystems]
    verbs: [get, list, watch]
  - apiGroups: [abapcheckin.dev]
    resources: [abapcheckins/status, abapsystems/status]
    verbs: [patch]
  # Credentials, and the cookies with which a successor ends a killed run's lock sessions.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, update, delete]
  # Inventories and reports.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get, list, create, update, delete]
  - apiGroups: [events.k8s.io]
    resources: [events]
    verbs: [create]
  - apiGroups: [source.toolkit.fluxcd.io]
    resources: [gitrepositories, ocirepositories, buckets]
    verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: abap-checkin-viewer
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - apiGroups: [abapcheckin.dev]
    resources: [abapcheckins, abapsystems]
    verbs: [get, list, watch]
  # `abap-checkin status` reads the full report from them.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: abap-checkin-editor
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
  - apiGroups: [abapcheckin.dev]
    resources: [abapcheckins, abapsystems]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  # `abap-checkin status` reads the full report from them.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: abap-checkin
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: abap-checkin}
subjects:
  - {kind: ServiceAccount, name: abap-checkin, namespace: "abap-checkin"}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: abap-checkin-leader
  namespace: "abap-checkin"
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: abap-checkin-leader
  namespace: "abap-checkin"
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: abap-checkin-leader}
subjects:
  - {kind: ServiceAccount, name: abap-checkin, namespace: "abap-checkin"}
---
apiVersion: v1
kind: Service
metadata:
  name: abap-checkin-metrics
  namespace: "abap-checkin"
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
spec:
  selector:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: abap-checkin
  namespace: "abap-checkin"
  labels:
    app.kubernetes.io/name: abap-checkin
    app.kubernetes.io/instance: "abap-checkin"
    app.kubernetes.io/version: "0.1.0"
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: abap-checkin
      app.kubernetes.io/instance: "abap-checkin"
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: abap-checkin
        app.kubernetes.io/name: abap-checkin
        app.kubernetes.io/version: 0.1.0
    spec:
      serviceAccountName: abap-checkin
      terminationGracePeriodSeconds: 300
      enableServiceLinks: false
      # No runAsUser: the image has a numeric user, and OpenShift assigns its own.
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: operator
          image: "abap-checkin:0.1.0"
          imagePullPolicy: IfNotPresent
          args:
            - operator
            # Also with one replica, because a rollout overlaps two pods.
            - --enable-leader-election
            - --concurrent=2
            - --cache-size=1024
            - --log-level=info
            - --log-encoding=json
          ports:
            - {name: metrics, containerPort: 8080}
            - {name: health, containerPort: 9440}
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            timeoutSeconds: 5
          resources:
            limits:
              memory: 1Gi
            requests:
              cpu: 50m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        # The operator bounds its cache itself. A sizeLimit would evict the pod in the middle of a run.
        - {name: tmp, emptyDir: {}}
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels:
                    app.kubernetes.io/name: abap-checkin
                    app.kubernetes.io/instance: "abap-checkin"
