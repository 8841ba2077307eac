{{- /* They are templates because Helm never upgrades what lies in a chart's crds folder. */}}
{{- if .Values.crds.install }}
{{- $metadata := "\nmetadata:\n" }}
{{- $kept := "\nmetadata:\n  annotations:\n    helm.sh/resource-policy: keep\n    argocd.argoproj.io/sync-options: Delete=false,Prune=false\n" }}
{{- range $path, $_ := .Files.Glob "files/*.yaml" }}
{{ $.Files.Get $path | replace $metadata (ternary $kept $metadata $.Values.crds.keep) | trim }}
{{- end }}
{{- end }}
