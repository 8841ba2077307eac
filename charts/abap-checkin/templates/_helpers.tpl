{{/* Short enough to leave room for the longest suffix within a Service's 63 characters. */}}
{{- define "abap-checkin.name" -}}
{{- ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) | trunc 54 | trimSuffix "-" -}}
{{- end }}

{{- define "abap-checkin.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "abap-checkin.labels" -}}
{{ include "abap-checkin.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
{{- end }}

{{/* Takes the root context, a suffix for the name, and optionally a namespace other than the release's. */}}
{{- define "abap-checkin.metadata" -}}
name: {{ include "abap-checkin.name" .root }}{{ .suffix | default "" }}
{{- if not .clusterWide }}
namespace: {{ .namespace | default .root.Release.Namespace | quote }}
{{- end }}
labels:
  {{- include "abap-checkin.labels" .root | nindent 2 }}
  {{- range $key, $value := .labels }}
  {{ $key }}: {{ $value | quote }}
  {{- end }}
{{- end }}
