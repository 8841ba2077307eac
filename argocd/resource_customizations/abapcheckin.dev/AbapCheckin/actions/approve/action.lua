if obj.status == nil or obj.status.pendingPlan == nil then
  error("no plan waits for approval", 0)
end
-- An annotation, because self-heal would set spec.approvedPlan back.
obj.metadata.annotations = obj.metadata.annotations or {}
obj.metadata.annotations["abapcheckin.dev/approvedPlan"] = obj.status.pendingPlan
return obj
