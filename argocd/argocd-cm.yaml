# Written by hack/manifests from argocd/resource_customizations. Do not edit.
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
data:
  resource.customizations.health.abapcheckin.dev_AbapCheckin: |
    if obj.spec ~= nil and obj.spec.suspend then
      return { status = "Suspended", message = "The checkin is suspended" }
    end

    -- A condition about an earlier spec says nothing about this one.
    local status, current = obj.status or {}, {}
    for _, condition in ipairs(status.conditions or {}) do
      if condition.observedGeneration == obj.metadata.generation then
        current[condition.type] = condition
      end
    end
    local ready = current.Ready or { message = "Waiting for the operator" }

    local health = "Progressing"
    if status.observedGeneration == obj.metadata.generation and current.Reconciling == nil then
      if current.Stalled ~= nil then
        health = "Degraded"
      elseif ready.reason == "AwaitingApproval" then
        health = "Suspended"
      elseif ready.status == "True" then
        health = "Healthy"
      end
    end
    return { status = health, message = ready.message }
  resource.customizations.actions.abapcheckin.dev_AbapCheckin: |
    discovery.lua: |
      local suspended = obj.spec ~= nil and obj.spec.suspend == true
      local status = obj.status or {}

      local awaitsApproval = false
      for _, condition in ipairs(status.conditions or {}) do
        if condition.type == "Ready" and condition.reason == "AwaitingApproval" then
          awaitsApproval = status.pendingPlan ~= nil
        end
      end

      return {
        reconcile = { disabled = suspended },
        suspend = { disabled = suspended },
        resume = { disabled = not suspended },
        approve = { disabled = suspended or not awaitsApproval },
      }
    definitions:
      - name: approve
        action.lua: |
          if obj.status == nil or obj.status.pendingPlan == nil then
            error("no plan waits for approval", 0)
          end
          -- An annotation, because self-heal would set spec.approvedPlan back.
          obj.metadata.annotations = obj.metadata.annotations or {}
          obj.metadata.annotations["abapcheckin.dev/approvedPlan"] = obj.status.pendingPlan
          return obj
      - name: reconcile
        action.lua: |
          local os = require("os")
          obj.metadata.annotations = obj.metadata.annotations or {}
          obj.metadata.annotations["reconcile.fluxcd.io/requestedAt"] = os.date("!%Y-%m-%dT%H:%M:%SZ")
          return obj
      - name: resume
        action.lua: |
          obj.spec.suspend = false
          return obj
      - name: suspend
        action.lua: |
          obj.spec.suspend = true
          return obj
  resource.customizations.health.abapcheckin.dev_AbapSystem: |
    local status = obj.status or {}
    local health = { status = "Progressing", message = "Waiting for the operator" }
    for _, condition in ipairs(status.conditions or {}) do
      if condition.observedGeneration == obj.metadata.generation then
        if condition.type == "Stalled" then
          return { status = "Degraded", message = condition.message }
        elseif condition.type == "Ready" then
          health = { status = condition.status == "True" and "Healthy" or "Progressing", message = condition.message }
        end
      end
    end
    return health
