apiVersion: v1
kind: Service
metadata:
  {{- include "abap-checkin.metadata" (dict "root" . "suffix" "-metrics") | nindent 2 }}
spec:
  selector:
    {{- include "abap-checkin.selector" . | nindent 4 }}
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
{{- if .Values.webhook.enabled }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "abap-checkin.metadata" (dict "root" . "suffix" "-webhook") | nindent 2 }}
spec:
  selector:
    {{- include "abap-checkin.selector" . | nindent 4 }}
  ports:
    - {name: webhook, port: 80, targetPort: webhook, appProtocol: http}
{{- end }}
