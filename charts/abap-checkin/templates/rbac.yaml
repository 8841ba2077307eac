{{- $name := include "abap-checkin.name" . }}
{{- $role := ternary "ClusterRole" "Role" (empty .Values.watchNamespace) }}
{{- $watched := dict "root" . "namespace" .Values.watchNamespace "clusterWide" (empty .Values.watchNamespace) }}
{{- $viewer := dict }}
{{- $editor := dict }}
{{- if and .Values.rbac.aggregate (empty .Values.watchNamespace) }}
{{- $viewer = dict "rbac.authorization.k8s.io/aggregate-to-view" "true" }}
{{- $editor = dict "rbac.authorization.k8s.io/aggregate-to-edit" "true" }}
{{- end }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "abap-checkin.metadata" (dict "root" .) | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $role }}
metadata:
  {{- include "abap-checkin.metadata" $watched | nindent 2 }}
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
kind: {{ $role }}Binding
metadata:
  {{- include "abap-checkin.metadata" $watched | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: {{ $role }}, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace | quote }}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "abap-checkin.metadata" (dict "root" . "suffix" "-leader") | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "abap-checkin.metadata" (dict "root" . "suffix" "-leader") | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-leader}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace | quote }}}
{{- $read := list "get" "list" "watch" }}
{{- $write := concat $read (list "create" "update" "patch" "delete" "deletecollection") }}
{{- range list (dict "suffix" "-viewer" "labels" $viewer "verbs" $read) (dict "suffix" "-editor" "labels" $editor "verbs" $write) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $role }}
metadata:
  {{- include "abap-checkin.metadata" (merge (dict) . $watched) | nindent 2 }}
rules:
  - apiGroups: [abapcheckin.dev]
    resources: [abapcheckins, abapsystems]
    verbs: [{{ join ", " .verbs }}]
  # `abap-checkin status` reads the full report from them.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get]
{{- end }}
