apiVersion: v2
name: abap-checkin
description: A Kubernetes operator that keeps an SAP ABAP system equal to a git ref
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
keywords: [abap, sap, gitops]
