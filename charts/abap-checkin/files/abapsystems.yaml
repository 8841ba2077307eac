---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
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
